"""A table of external measures: a row for each participant and visit, and a column for each measure."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

from django.db import transaction

from epro.errors import Refused
from epro.exchange.imports import plans
from epro.exchange.imports.clashes import Clashes
from epro.exchange.imports.codes import match_codes
from epro.exchange.imports.occasions import scheduled_visits
from epro.exchange.imports.recording import record_import
from epro.exchange.models import Import
from epro.responses.models import ExternalValue
from epro.responses.results.external_measures import record_external
from epro.studies.models import Visit
from epro.studies.participants.detail_fields import detail_fields
from epro.studies.staff.access import Access, Permission
from instruments.tables import CellError, DateOrder, Row, Table, open_table
from instruments.tables.problems import name_some
from instruments.tables.quantities import Quantities
from instruments.tables.redcap import is_status
from instruments.tables.redcap_rows import event_column
from instruments.tables.visit_names import MOST_EVENTS, VISIT_HEADINGS, has_twin, is_a_time, is_named

MOST_ROWS = 20_000
MOST_MEASURES = 100
_MISSING_CODES = frozenset({-9999.0, -999.0, -99.0, -9.0, 99.0, 888.0, 999.0, 9999.0})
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
    ask_unlikely: bool = False,
    leave_out: bool = False,
    **reading: Any,
) -> plans.Plan:
    """Reads a table of external measures into a plan. `timepoint` serves the rows that name none."""
    access.require(Permission.COORDINATE)
    if not reason.strip():
        raise Refused("Give a reason, which is kept in the audit trail.")
    with open_table(source, expected=["code", "timepoint"], **reading) as table:
        adapt(table, scheduled_visits(access.study))
        table.require("code", *([] if timepoint else ["timepoint"]))
        sheet = _Sheet(access, table, timepoint, missing, Clashes(table, both=leave_out), replace=replace)
    labels = {key: table.heading(position)[:200] for key, position in sheet.columns.items()}
    values = {visit.pk: given for visit, given in sheet.new.items()}

    @transaction.atomic
    def carry_out() -> Import | None:
        if stored := record_external(
            actor=access.actor, study=access.study, labels=labels, values=values, reason=reason, replace=replace
        ):
            summary = f"{name_some(labels.values())}: {len(stored):,} recorded"
            return record_import(access, "measures", summary, stored, reading.get("mapping"))
        return None

    return plans.Plan(
        new=len(values),
        known=sheet.known,
        warnings=table.warnings,
        headings=["Code", "Visit", *labels.values()],
        rows=([visit.participant.code, visit.name, *map(given.get, labels)] for visit, given in sheet.new.items()),
        carry_out=carry_out,
        changes=sheet.replaced,
        asked=table.asked,
    )


def adapt(table: Table, visits: Sequence[Visit]) -> None:
    """Makes REDCap's record id the `code`, and a column that names visits the `timepoint`."""
    if not table.has("code") and (record_id := table.position("record_id")) is not None:
        table.rename(record_id, "code")
    if event_column(table) is not None:
        table.spent.update(at for at, name in enumerate(table.columns) if is_status(name) or name.startswith("redcap_"))
    for position in () if table.has("timepoint") else (event_column(table), *map(table.position, VISIT_HEADINGS)):
        values = set() if position is None else {row.cells[position] for row in table.evidence()} - {""}
        named = len(values) <= MOST_EVENTS and any(is_a_time(each) or _named(each, visits) for each in values)
        if position is not None and (named or (position == event_column(table) and len(values) > 1)):
            table.rename(position, "timepoint")
            return


def _named(name: str, visits: Sequence[Visit]) -> list[Visit]:
    exact = [visit for visit in visits if name.casefold() in (visit.key.casefold(), visit.name.casefold())]
    return exact[:1] or [visit for visit in visits if is_named(name, [visit.key, visit.name])]


def _key(heading: str) -> str:
    return re.sub(r"\W+", "_", heading.casefold()).strip("_")[:64]


class _Sheet:
    def __init__(
        self, access: Access, table: Table, timepoint: str, missing: Collection[str], clashes: Clashes, *, replace: bool
    ) -> None:
        self.new: dict[Visit, dict[str, float]] = {}
        self.known, self._clashes = 0, clashes
        self.replaced: list[list[str]] = []
        self._table, self._timepoint, self._replace = table, timepoint, replace
        self._blanks: set[str | float] = {*BLANKS, *(code.casefold() for code in missing)}
        self._blanks |= {float(code) for code in missing if re.fullmatch(r"-?\d+(\.\d+)?", code)}
        self._load(access, match_codes(access, table, plans.check_length(table, MOST_ROWS)))
        self._events = {table.cell(row, "timepoint") for row in table.evidence()}
        self._has_twin = cache(lambda event: has_twin(event, self._events))
        self.columns = self._columns(access)
        self._numbers = Quantities.of_columns(table, self.columns.values())
        for row in table.rows():
            # REDCap has rows for its other forms and events too.
            if table.position("timepoint") not in table.spent or any(row.cells[at] for at in self.columns.values()):
                visit, given = self._visit(row), self._given(row)
                if visit and not clashes.is_repeat(row, visit, "this code and visit") and given:
                    self._sort(row, visit, given)
        clashes.report()
        self._warn_of_missing_codes()

    def _warn_of_missing_codes(self) -> None:
        for key, position in self.columns.items():
            values = {given[key] for given in self.new.values() if key in given}
            largest = max(map(abs, values - _MISSING_CODES), default=98)
            if odd := [f"{value:g}" for value in sorted(values & _MISSING_CODES) if abs(value) > 3 * largest]:
                heading, advice = self._table.heading(position), "If that means no value, give it as a missing code."
                self._table.warnings.append(f"{heading} has {' and '.join(odd)}, far from its other values. {advice}")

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
        numeric = {at for row in table.evidence() for at, cell in enumerate(row.cells) if self._is_number(cell)}
        columns: dict[str, int] = {}
        for position in sorted(numeric - table.spent):
            key = _key(table.columns[position])
            if key not in others and columns.setdefault(key, position) != position:
                table.report(table.header_row, table.heading(position), "", "Another column has this name. Keep one.")
        if not 1 <= len(columns) <= MOST_MEASURES:
            table.report(None, "", "", f"The table needs from 1 to {MOST_MEASURES} columns of numbers.")
        table.check_problems()
        plans.warn_of_other_columns(table, [*columns.values(), *map(table.position, ("code", "timepoint"))])
        return columns

    @staticmethod
    def _is_number(cell: str) -> bool:
        return re.fullmatch(r"[-+−]?[\d.,\s]*\d([eE][-+]?\d+)?\s*%?", cell) is not None

    def _visit(self, row: Row) -> Visit | None:
        code, named = self._table.cell(row, "code"), self._table.cell(row, "timepoint") or self._timepoint
        if code not in self._visits:
            message = "None of your participants has this code. Check its leading zeros, or enrol them first."
            self._table.report(row.number, "code", code, message)
            return None
        if len(found := _named(named, self._visits[code])) == 1 and not self._has_twin(named):
            return found[0]
        keys = ", ".join(visit.key for visit in self._visits[code])
        self._table.report(row.number, "timepoint", named, f"This participant has no such visit. Use one of: {keys}.")
        return None

    def _given(self, row: Row) -> dict[str, float]:
        given = {}
        for key, position in self.columns.items():
            text = row.cells[position]
            if text.casefold() not in self._blanks:
                try:
                    if (value := self._numbers.number(row, position)) is not None and value not in self._blanks:
                        given[key] = float(value)
                except CellError as error:
                    self._table.report(row.number, self._table.heading(position), text, str(error))
        return given

    def _sort(self, row: Row, visit: Visit, given: dict[str, float]) -> None:
        new = {key: value for key, value in given.items() if self._stored.get((visit.pk, key)) != value}
        for key in new:
            if (old := self._stored.get((visit.pk, key))) is None:
                continue
            heading, text = self._table.heading(self.columns[key]), row.cells[self.columns[key]]
            if self._replace:
                self.replaced.append([visit.participant.code, f"{heading} at {visit.name}", f"{old:g}", text])
            else:
                words = (
                    f"Conflict: {each} is stored. To change it, choose to replace." for each in (f"{old:g}", "another")
                )
                self._clashes.add(row.number, heading, text, *words)
        if new:
            self.new[visit] = new
        else:
            self.known += 1
