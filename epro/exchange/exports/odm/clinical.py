"""One participant's data, each value with the audit record of its latest change."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

from epro.exchange.exports.columns import ABSENCES, Cell, Column, as_cdisc, as_text
from epro.exchange.exports.odm.history import ANSWER, ENROLLED, FACT, MEASURE, SCORE, SUBMITTED, Change, History
from epro.exchange.exports.odm.markup import DIARIES_OID, ENROLMENT_OID, add, item_oid, unit_oid
from epro.exchange.exports.tables import Table
from epro.responses.extracts.records import Person, Record
from instruments.flow import State

_KINDS = {"item": ANSWER, "box": ANSWER, "score": SCORE, "band": SCORE, "measure": MEASURE}


class Subject:
    def __init__(self, person: Person, tables: Sequence[Table], history: History) -> None:
        self._person, self._history = person, history
        *forms, participants, visits = tables
        self._forms = {table.name: table for table in forms}
        self.element = Element("SubjectData", SubjectKey=person.code)
        subject = f"participant:{person.id}"
        self._audit(self.element, history.of(subject, ENROLLED))
        add(self.element, "SiteRef", LocationOID=f"L.{person.site}")
        enrolment = add(self.element, "StudyEventData", StudyEventOID=ENROLMENT_OID)
        self._items(add(enrolment, "FormData", FormOID=f"F.{participants.name}"), participants, person, subject)
        events = {}
        for visit in person.visits:
            turn = "u" * visit.unscheduled + str(visit.occurrence)
            event = add(
                self.element, "StudyEventData", StudyEventOID=f"SE.{visit.timepoint.key}", StudyEventRepeatKey=turn
            )
            self._items(add(event, "FormData", FormOID=f"F.{visits.name}"), visits, visit, f"visit:{visit.id}")
            events[visit.key] = event
        if any(record.visit is None for record in person.records):
            events[""] = add(self.element, "StudyEventData", StudyEventOID=DIARIES_OID)
        for record in person.records:
            self._response(events[record.visit.key if record.visit else ""], record)

    def _response(self, event: Element, record: Record) -> None:
        subject = f"response:{record.id}"
        form = add(event, "FormData", FormOID=f"F.{record.instrument}", FormRepeatKey=str(record.occurrence))
        self._audit(form, self._history.of(subject, SUBMITTED))
        self._items(form, self._forms[record.instrument], record, subject)

    def _items(self, form: Element, table: Table, row: Any, subject: str) -> None:
        group = add(form, "ItemGroupData", ItemGroupOID=f"IG.{table.name}")
        for column in table.columns:
            cell = column.read(self._person, row)
            if cell is State.NOT_ASKED or cell is None or cell == "" or _is_unticked(row, column, cell):
                continue
            item = add(group, "ItemData", ItemOID=item_oid(table, column))
            item.attrib |= {"IsNull": "Yes"} if isinstance(cell, State) else {"Value": as_cdisc(cell)}
            changes = self._changes(subject, column)
            self._audit(item, changes)
            if "unit" in column.differs and not isinstance(cell, State) and (unit := column.units[row.version]):
                add(item, "MeasurementUnitRef", MeasurementUnitOID=unit_oid(unit))
            comments = [ABSENCES[cell]] if isinstance(cell, State) else []
            # An answer that logic has since hidden is only in the trail.
            if cell is not State.SKIPPED and column.role != "box":
                comments += [self._correction(change) for change in changes if change.corrects]
            for number, comment in enumerate(comments, 1):
                add(add(item, "Annotation", SeqNum=str(number)), "Comment", comment)

    def _changes(self, subject: str, column: Column) -> list[Change]:
        if column.role in _KINDS:
            return self._history.of(subject, _KINDS[column.role], column.source)
        return [] if column.source else self._history.of(subject, FACT, column.name)

    def _audit(self, parent: Element, changes: list[Change]) -> None:
        for change in changes[-1:]:
            audit = add(parent, "AuditRecord")
            add(audit, "UserRef", UserOID=self._history.user_oid(change))
            add(audit, "LocationRef", LocationOID=f"L.{self._person.site}")
            add(audit, "DateTimeStamp", as_text(change.at))
            if change.reason:
                add(audit, "ReasonForChange", change.reason)
            add(audit, "SourceID", f"event {change.id}")

    def _correction(self, change: Change) -> str:
        old = change.old
        was = "|".join(map(str, old)) if isinstance(old, list) else as_text(int(old) if type(old) is bool else old)
        text = f"Corrected at {as_text(change.at)} by {self._history.user_oid(change)}. It was: {was or 'empty'}."
        return f"{text} Reason: {change.reason}" if change.reason else text


def _is_unticked(row: Any, column: Column, cell: Cell) -> bool:
    """Whether it is a "prefer not to say" that was not ticked, which is no missing value."""
    return isinstance(cell, State) and row.definition.items[column.source].declines
