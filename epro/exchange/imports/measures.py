"""A table of external measures: a row for each participant and visit, and a column for each measure."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from epro.errors import Refused
from epro.exchange.imports import plans
from epro.responses.models import ExternalValue
from epro.responses.results.external_measures import record_external
from epro.studies.models import Visit
from epro.studies.participants.detail_fields import detail_fields
from epro.studies.staff.access import Access, Permission
from instruments.tables import CellError, DateOrder, Row, Table, open_table, read_number

MOST_ROWS = 20_000
MOST_MEASURES = 100
BLANKS = ("", ".", "na", "n/a", "nan", "null")


def read(
    access: Access,
    source: plans.Source,
    *,
    reason: str,
    timepoint: str = "",
    replace: bool = False,
    missing: Collection[str] = (),
    date_order: DateOrder | None = None,
    **reading: Any,
) -> plans.Plan:
    """Reads a table of external measures into a plan. `timepoint` serves the rows that name none."""
    access.require(Permission.COORDINATE)
    if not reason.strip():
        raise Refused("Give a reason, which is kept in the audit trail.")
    with open_table(source, expected=["code", "timepoint"], **reading) as table:
        table.require("code", *([] if timepoint else ["timepoint"]))
        sheet = _Sheet(access, table, timepoint, missing, replace=replace)
    labels = {key: table.heading(position)[:200] for key, position in sheet.columns.items()}
    values = {visit.pk: given for visit, given in sheet.new.items()}
    return plans.Plan(
        new=len(values),
        known=sheet.known,
        warnings=table.warnings,
        headings=["Code", "Visit", *labels.values()],
        rows=([visit.participant.code, visit.name, *map(given.get, labels)] for visit, given in sheet.new.items()),
        carry_out=lambda: record_external(
            actor=access.actor, study=access.study, labels=labels, values=values, reason=reason, replace=replace
        ),
    )


def _key(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.casefold()).strip("_")[:64]


class _Sheet:
    def __init__(
        self, access: Access, table: Table, timepoint: str, missing: Collection[str], *, replace: bool
    ) -> None:
        self.new: dict[Visit, dict[str, float]] = {}
        self.known = 0
        self._table, self._timepoint, self._replace = table, timepoint, replace
        self._blanks: set[str | float] = {*BLANKS, *(code.casefold() for code in missing)}
        self._blanks |= {float(code) for code in missing if re.fullmatch(r"-?\d+(\.\d+)?", code)}
        self._load(access, plans.check_length(table, MOST_ROWS))
        self.columns = self._columns(access)
        first_rows: dict[Visit, int] = {}
        for row in table:
            visit, given = self._visit(row), self._given(row)
            if visit and (first := first_rows.setdefault(visit, row.number)) != row.number:
                table.report(row.number, "code", visit.participant.code, f"Row {first} has this code and visit too.")
            elif visit and given:
                self._sort(row, visit, given)

    def _load(self, access: Access, codes: list[str]) -> None:
        self._visits: dict[str, list[Visit]] = defaultdict(list)
        visits = access.visits().select_related("participant", "timepoint")
        for visit in plans.matching(visits, "participant__code", list(set(codes))):
            self._visits[visit.participant.code].append(visit)
        rows = ExternalValue.objects.filter(measure__study=access.study).values_list("visit", "measure__key", "value")
        found = plans.matching(rows, "visit__participant__code", list(self._visits))
        self._stored = {(visit, key): value for visit, key, value in found}

    def _columns(self, access: Access) -> dict[str, int]:
        """The measures' columns: those with a number, but never a participant's details, such as a phone number."""
        table, others = self._table, {"", "code", "timepoint", *detail_fields(access)}
        numeric = {at for row in table.readable_rows() for at, cell in enumerate(row.cells) if self._is_number(cell)}
        columns: dict[str, int] = {}
        for position in sorted(numeric):
            key = _key(table.columns[position])
            if key not in others and columns.setdefault(key, position) != position:
                table.report(table.header_row, table.heading(position), "", "Another column has this name. Keep one.")
        if not 1 <= len(columns) <= MOST_MEASURES:
            table.report(None, "", "", f"The table needs from 1 to {MOST_MEASURES} columns of numbers.")
        table.check()
        plans.warn_of_other_columns(table, [*columns.values(), *map(table.position, ("code", "timepoint"))])
        return columns

    @staticmethod
    def _is_number(cell: str) -> bool:
        return re.fullmatch(r"[-+−]?[\d.,\s]*\d([eE][-+]?\d+)?", cell) is not None

    def _visit(self, row: Row) -> Visit | None:
        code, named = self._table.cell(row, "code"), self._table.cell(row, "timepoint") or self._timepoint
        if code not in self._visits:
            message = "None of your participants has this code. Check its leading zeros, or enrol them first."
            self._table.report(row.number, "code", code, message)
            return None
        for visit in self._visits[code]:
            if named.casefold() in (visit.key.casefold(), visit.name.casefold()):
                return visit
        keys = ", ".join(visit.key for visit in self._visits[code])
        self._table.report(row.number, "timepoint", named, f"This participant has no such visit. Use one of: {keys}.")
        return None

    def _given(self, row: Row) -> dict[str, float]:
        given = {}
        for key, position in self.columns.items():
            text = row.cells[position]
            if text.casefold() not in self._blanks:
                try:
                    if (value := read_number(text, self._table.decimal_mark)) not in self._blanks:
                        given[key] = float(value)
                except CellError as error:
                    self._table.report(row.number, self._table.heading(position), text, str(error))
        return given

    def _sort(self, row: Row, visit: Visit, given: dict[str, float]) -> None:
        new = {key: value for key, value in given.items() if self._stored.get((visit.pk, key)) != value}
        for key in new:
            if (visit.pk, key) in self._stored and not self._replace:
                at = self.columns[key]
                message = f"Conflict: {self._stored[visit.pk, key]:g} is stored. To change it, choose to replace."
                self._table.report(row.number, self._table.heading(at), row.cells[at], message)
        if new:
            self.new[visit] = new
        else:
            self.known += 1
