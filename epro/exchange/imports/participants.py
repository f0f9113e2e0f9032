"""A table of people to enrol."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from django import forms
from django.db import transaction
from django.utils import timezone

from epro.exchange.imports import plans, updates
from epro.exchange.imports.clashes import Clashes
from epro.exchange.imports.codes import match_codes
from epro.exchange.imports.doubts import Doubts
from epro.exchange.imports.identifiers import held_by_others
from epro.exchange.imports.recording import record_import
from epro.exchange.imports.taken_back import in_error_before
from epro.exchange.models import Import
from epro.studies.models import Participant
from epro.studies.participants.detail_fields import OptionField, detail_fields, enrolment_from, without_no_value
from epro.studies.participants.details import details_of
from epro.studies.participants.doubtful_details import doubtful_details, mangled_number
from epro.studies.participants.duplicates import likely_duplicates
from epro.studies.participants.enrolment import check_enrolling, enrol
from epro.studies.participants.placeholders import is_no_value
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, is_randomised
from epro.studies.staff.access import Access, Permission
from instruments.tables import CellError, DateOrder, Row, Table, TableError, open_table
from instruments.tables.header import column_key
from instruments.tables.problems import quote

MOST_ROWS = 100_000
_UPDATE = "To change it, choose to update."


class Roll:
    """Reads and checks the whole table, and raises `TableError` with every problem that it has.

    With `update`, a row changes the details of whoever has its code, and the table needs no other column.
    """

    def __init__(
        self,
        access: Access,
        source: plans.Source,
        *,
        date_order: DateOrder | None = None,
        update: bool = False,
        reason: str = "",
        ask_unlikely: bool = False,
        leave_out: bool = False,
        **reading: Any,
    ) -> None:
        access.require(Permission.COORDINATE)
        if not update:
            check_enrolling(access.study)
        self.access, self._fields = access, detail_fields(access)
        self._update, self._reason, self._mapping = update, reason.strip() or updates.REASON, reading.get("mapping")
        self.known: list[Participant] = []
        self._new: dict[int, dict[str, Any]] = {}
        self._changes: dict[int, updates.Update] = {}
        with open_table(source, expected=[*self._fields, "arm"], **reading) as self._table:
            self._doubts = Doubts(self._table, ask_unlikely=ask_unlikely)
            self._columns = self._find_columns()
            self.codes = plans.check_length(self._table, MOST_ROWS)
            self.codes = match_codes(access, self._table, self.codes, alike=update)
            dated = [self._columns[name] for name in ("start_date", "birth_date") if name in self._columns]
            self._dates = self._table.dates(*(self._table.columns[at] for at in dated), order=date_order)
            self._clashes = Clashes(self._table, both=leave_out)
            self._read_rows()
        self.new = list(self._new.values())
        if self.new:
            check_enrolling(access.study)

    def plan(self) -> plans.Plan:
        shown = [name for name in self._fields if name in self._columns or name == "site"]
        return plans.Plan(
            new=len(self.new),
            known=len(self.known),
            warnings=self._table.warnings,
            headings=[str(self._fields[name].label) for name in shown],
            rows=([details[name] for name in shown] for details in self.new),
            carry_out=self._carry_out,
            changed=len(self._changes),
            changes=[line for each in self._changes.values() for line in each.in_words(self._fields)],
            left_out=self._doubts.left_out,
            asked=self._table.asked,
        )

    def replanned(self) -> Iterator[Participant]:
        """An unsaved copy of each participant whose visits an update moves, with their new start date and arm."""
        for change in self._changes.values():
            if moving := change.new.keys() & {"start_date", "arm"}:
                person = copy(change.participant)
                for name in moving:
                    setattr(person, name, change.new[name])
                yield person

    def _carry_out(self) -> Import | None:
        changes, actor, made = list(self._changes.values()), self.access.actor, list[Import]()

        def finish(enrolled: list[Participant]) -> None:
            for change in changes:
                change.apply(actor, self._reason)
            if enrolled or changes:
                counts = [f"{len(enrolled):,} enrolled"] * bool(enrolled) + [f"{len(changes):,} updated"] * bool(
                    changes
                )
                summary, ids = f"Participants: {', '.join(counts)}", [each.pk for each in enrolled]
                made.append(record_import(self.access, "participants", summary, ids, self._mapping))
                updates.keep(made[0], changes)

        if people := [enrolment_from(details) for details in self.new]:
            confirmed = {at: self._doubts.confirmed.get(row, ()) for at, row in enumerate(self._new)}
            enrol(actor=actor, study=self.access.study, people=people, confirmed=confirmed, on_stored=finish)
        else:
            with transaction.atomic():
                finish([])
        return next(iter(made), None)

    def _find_columns(self) -> dict[str, int]:
        table, study = self._table, self.access.study
        if is_randomised(study) and table.position("arm") is not None:
            table.report(None, "arm", "", f"{NO_CHOSEN_ARM} Remove this column.")
        elif "arm" not in self._fields:
            self._fields["arm"] = OptionField([], label="Arm", empty=None, advice="This study has no arms.")
        columns = find_columns(table, self._fields)
        _keep_address_lines(table)
        table.require("code", *([] if self._update else ["start_date"]))
        known = f"The study knows: {', '.join(template(self.access))}."
        plans.warn_of_other_columns(table, columns.values(), "" if self._doubts.ask_unlikely else known)
        return columns

    def _read_rows(self) -> None:
        everyone = self.access.study.participants.select_related("site", "arm", "contact")
        stored = {participant.code: participant for participant in plans.matching(everyone, "code", self.codes)}
        for row in self._table.rows():
            self._read(row, stored.get(self._table.cell(row, "code")))
        self._clashes.report()
        self._settle_doubts()

    def _read(self, row: Row, participant: Participant | None) -> None:
        code = self._table.cell(row, "code")
        if self._update and code and participant is None and "start_date" not in self._columns:
            self._report(row, "code", "Nobody has this code. To enrol them, the table needs a start_date column.")
            return
        details = dict(self._details(row, is_known=participant is not None))
        if self._clashes.is_repeat(row, code):
            return
        if participant:
            self._compare(row, details, participant)
        elif details.keys() == self._fields.keys():
            self._new[row.number] = details

    def _details(self, row: Row, *, is_known: bool) -> Iterator[tuple[str, Any]]:
        """A row's details. An empty cell says nothing of someone enrolled: the detail may have been added since."""
        for name, field in self._fields.items():
            text = row.cells[self._columns[name]] if name in self._columns else ""
            try:
                if text and not (is_known and name == "code"):
                    text = without_no_value(field, text)
                if text and isinstance(field, forms.DateField):
                    yield name, field.clean(self._dates.read(text))
                elif text or not is_known:
                    yield name, field.clean(text)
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
        differing = {name: value for name, value in details.items() if value != stored.get(name)}
        if not differing:
            self.known.append(participant)
        elif not self._update:
            for name in differing:
                held = quote(str(stored[name])) if stored.get(name) else "nothing"
                words = (f"{participant.code} is already enrolled, with {held}", "they are enrolled with another value")
                at, messages = self._columns[name], (f"Conflict: {each} here. {_UPDATE}" for each in words)
                self._clashes.add(row.number, self._table.heading(at), row.cells[at], *messages)
        elif refusal := updates.refusal(participant):
            self._report(row, "code", refusal)
        elif len(self._changes) == updates.MOST:
            raise TableError(f"The table changes more than {updates.MOST:,} people. Split it, and import each part.")
        else:
            self._changes[row.number] = updates.Update(participant, differing)

    def _find_doubts(self) -> None:
        today = timezone.localdate()
        for row, details in self._new.items():
            for doubt in doubtful_details(details["start_date"], details["birth_date"], today):
                self._doubts.add(row, doubt)
        for row, details in (self._new | {row: each.new for row, each in self._changes.items()}).items():
            for name, label in (("code", "code"), ("phone", "telephone number")):
                for doubt in mangled_number(name, label, details.get(name, "")):
                    self._doubts.add(row, doubt)
        for row, doubt in in_error_before(self.access, self._new).items():
            self._doubts.add(row, doubt)
        for row, change in self._changes.items():
            for doubt in change.doubts():
                self._doubts.add(row, doubt)

    def _settle_doubts(self) -> None:
        self._find_doubts()
        self._look_for_duplicates()
        dropped = set()
        for row in self._doubts.settle():
            if details := self._new.pop(row, {}):
                dropped.add(details["code"])
            self._changes.pop(row, None)
        self.codes = [code for code in self.codes if code not in dropped]
        for row, change in self._changes.items():
            change.confirmed = self._doubts.confirmed.get(row, [])

    def _look_for_duplicates(self) -> None:
        altered = {row: each for row, each in self._changes.items() if each.alters_identity}
        people = self._new | {row: details_of(each.participant) | each.new for row, each in altered.items()}
        given = self._new | {row: {"code": each.participant.code} | each.new for row, each in self._changes.items()}
        replacing = {row: {name for name, old in each.old.items() if old} for row, each in self._changes.items()}
        for row, doubt in held_by_others(self.access, given, replacing).items():
            self._doubts.add(row, doubt)
        rows = list(people)
        for at, duplicate in likely_duplicates(self.access, list(people.values())).items():
            kind = "another_person" if rows[at] in altered else duplicate.kind
            message = f"{people[rows[at]]['code']}: {duplicate.message}"
            self._doubts.add(rows[at], replace(duplicate, kind=kind, message=message))

    def _report(self, row: Row, name: str, message: str) -> None:
        if (at := self._columns.get(name)) is None:
            self._table.report(None, name, "", message)
        else:
            self._table.report(row.number, self._table.heading(at), row.cells[at], message)


def find_columns(table: Table, fields: dict[str, forms.Field]) -> dict[str, int]:
    """The position of each detail's column, found by its key or else by its label on the form."""
    for name, field in fields.items():
        at = table.position(str(field.label))
        if at is not None and not table.has(name) and column_key(table.columns[at]) not in fields:
            table.rename(at, name)
    return {name: at for name in fields if (at := table.position(name)) is not None}


def _keep_address_lines(table: Table) -> None:
    """An address that is joined from several columns has a line for each, as an envelope needs."""
    references = list(map(column_key, table.references))
    sources = [
        references.index(key) for key in map(column_key, table.mapping.joins.get("address", ())) if key in references
    ]
    if sources and (position := table.position("address")) is not None:

        def join(row: Row) -> Row:
            if lines := [row.cells[at] for at in sources if not is_no_value(row.cells[at]) and row.cells[at]]:
                row.cells[position] = "\n".join(lines)
            return row

        table.rewrite(join)


def read(access: Access, source: plans.Source, **options: Any) -> plans.Plan:
    return Roll(access, source, **options).plan()


def template(access: Access) -> Sequence[str]:
    return list(detail_fields(access))
