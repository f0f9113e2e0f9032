"""A table of people to enrol."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from epro.exchange.imports import plans
from epro.studies.models import Participant
from epro.studies.participants.detail_fields import OptionField, detail_fields, enrolment_from
from epro.studies.participants.details import details_of
from epro.studies.participants.enrolment import check_enrolling, enrol
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, is_randomised
from epro.studies.staff.access import Access, Permission
from instruments.tables import CellError, DateOrder, Row, open_table
from instruments.tables.problems import quote

MOST_ROWS = 100_000


class Roll:
    """Reads and checks the whole table, and raises `TableError` with every problem that it has."""

    def __init__(
        self, access: Access, source: plans.Source, *, date_order: DateOrder | None = None, **reading: Any
    ) -> None:
        access.require(Permission.COORDINATE)
        check_enrolling(access.study)
        self.access, self._fields = access, detail_fields(access)
        self.new: list[dict[str, Any]] = []
        self.known: list[Participant] = []
        with open_table(source, expected=[*self._fields, "arm"], **reading) as self._table:
            self._columns = self._find_columns()
            self.codes = plans.check_length(self._table, MOST_ROWS)
            dated = [self._columns[name] for name in ("start_date", "birth_date") if name in self._columns]
            self._dates = self._table.dates(*(self._table.columns[at] for at in dated), order=date_order)
            self._read_rows()

    def plan(self) -> plans.Plan:
        shown = [name for name in self._fields if name in self._columns or name == "site"]
        people = [enrolment_from(details) for details in self.new]
        return plans.Plan(
            new=len(people),
            known=len(self.known),
            warnings=self._table.warnings,
            headings=[str(self._fields[name].label) for name in shown],
            rows=([details[name] for name in shown] for details in self.new),
            carry_out=lambda: enrol(actor=self.access.actor, study=self.access.study, people=people),
        )

    def _find_columns(self) -> dict[str, int]:
        """The position of each detail's column, found by its key or else by its label on the form."""
        table, study = self._table, self.access.study
        if is_randomised(study) and table.position("arm") is not None:
            table.report(None, "arm", "", f"{NO_CHOSEN_ARM} Remove this column.")
        elif "arm" not in self._fields:
            self._fields["arm"] = OptionField([], label="Arm", empty=None, advice="This study has no arms.")
        columns = {name: at for name in self._fields if (at := table.position(name)) is not None}
        for name, field in self._fields.items():
            if (at := table.position(str(field.label))) is not None and at not in columns.values():
                columns.setdefault(name, at)
        table.require("code", "start_date")
        plans.warn_of_other_columns(table, columns.values(), f"The study knows: {', '.join(template(self.access))}.")
        return columns

    def _read_rows(self) -> None:
        everyone = self.access.study.participants.select_related("site", "arm", "contact")
        stored = {participant.code: participant for participant in plans.matching(everyone, "code", self.codes)}
        first_rows: dict[str, int] = {}
        for row in self._table:
            participant = stored.get(self._table.cell(row, "code"))
            details = dict(self._details(row, is_known=participant is not None))
            if plans.is_repeat(self._table, row, first_rows):
                continue
            if participant:
                self._compare(row, details, participant)
            else:
                self.new.append(details)

    def _details(self, row: Row, *, is_known: bool) -> Iterator[tuple[str, Any]]:
        """A row's details. An empty cell says nothing of someone enrolled: the detail may have been added since."""
        for name, field in self._fields.items():
            text = row.cells[self._columns[name]] if name in self._columns else ""
            if is_known and not text:
                continue
            try:
                yield name, field.clean(self._dates.read(text) if text and isinstance(field, forms.DateField) else text)
            except CellError as error:
                self._report(row, name, str(error))
            except forms.ValidationError as error:
                self._report(row, name, " ".join(error.messages) if text else self._needed(name))

    def _needed(self, name: str) -> str:
        advice = getattr(self._fields[name], "advice", "")
        return f"{'This cannot be empty' if name in self._columns else 'The table needs this column'}. {advice}".strip()

    def _compare(self, row: Row, details: dict[str, Any], participant: Participant) -> None:
        if self.access.site_ids is not None and participant.site_id not in self.access.site_ids:
            self._report(row, "code", "This code is in use at a site that is not one of yours.")
            return
        stored = details_of(participant) | {"time_zone": participant.zone.key}
        for name, value in details.items():
            if value != stored.get(name):
                held = quote(str(stored[name])) if stored.get(name) else "nothing"
                self._report(row, name, f"Conflict: {participant.code} is already enrolled, with {held} here.")
        self.known.append(participant)

    def _report(self, row: Row, name: str, message: str) -> None:
        if (at := self._columns.get(name)) is None:
            self._table.report(None, name, "", message)
        else:
            self._table.report(row.number, self._table.heading(at), row.cells[at], message)


def read(access: Access, source: plans.Source, **options: Any) -> plans.Plan:
    return Roll(access, source, **options).plan()


def template(access: Access) -> Sequence[str]:
    return list(detail_fields(access))
