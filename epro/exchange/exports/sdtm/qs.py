"""The QS domain: a record for each question asked, each score, and each external measure."""

from collections import defaultdict
from datetime import date
from itertools import count
from typing import Any

from epro.exchange.exports.columns import Column, as_cdisc, as_text, clipped
from epro.exchange.exports.read_values import read_columns
from epro.exchange.exports.sdtm.codes import Test, tests_of
from epro.exchange.exports.sdtm.supplements import DOMAIN, STUDY, SUBJECT, in_order, pieces, qualify
from epro.exchange.exports.sdtm.transport import LONGEST, Dataset, Variable
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Occasion, Person, Record
from instruments.flow import State
from instruments.texts import fill

_ORIGINAL = Variable("QSORRES", "Finding in Original Units")
VARIABLES = (
    *(STUDY, DOMAIN, SUBJECT),
    Variable("QSSEQ", "Sequence Number", numeric=True),
    Variable("QSGRPID", "Group ID"),
    Variable("QSSPID", "Sponsor-Defined Identifier"),
    Variable("QSTESTCD", "Question Short Name"),
    Variable("QSTEST", "Question Name"),
    Variable("QSCAT", "Category of Question"),
    _ORIGINAL,
    Variable("QSORRESU", "Original Units"),
    Variable("QSSTRESC", "Character Result/Finding in Std Format"),
    Variable("QSSTRESN", "Numeric Finding in Standard Units", numeric=True),
    Variable("QSSTRESU", "Standard Units"),
    Variable("QSSTAT", "Completion Status"),
    Variable("QSREASND", "Reason Not Performed"),
    Variable("QSDRVFL", "Derived Flag"),
    Variable("VISITNUM", "Visit Number", numeric=True),
    Variable("VISIT", "Visit Name"),
    Variable("QSDTC", "Date/Time of Finding"),
    Variable("QSDY", "Study Day of Finding", numeric=True),
    Variable("QSLOBXFL", "Last Observation Before Exposure Flag"),
)
STANDARD_ORDER = in_order(VARIABLES, {"QSLOBXFL": "QSDRVFL"})
_FLAGS = {
    State.SKIPPED: ("QSCBRFL", "Conditional Branched Item Indicator"),
    State.NOT_REACHED: ("QSNRFL", "Item Not Reached Flag"),
}
Row = dict[str, Any]


class Findings:
    def __init__(self, reader: Reader, rows: Dataset, supplement: Dataset) -> None:
        self._rows, self._supplement = rows, supplement
        self.tests = tests_of(reader)
        self._has_staff_forms = reader.has_staff_forms
        read = ((form, name) for form in reader.forms.values() for name in form.sources if name in form.attributes)
        self._read: dict[str, list[tuple[str, Column]]] = defaultdict(list)
        """By instrument, a qualifier's name for each value that it reads from elsewhere."""
        for number, (form, name) in enumerate(read, 1):
            self._read[form.key].append((f"QSR{number:03}", next(read_columns(form, name))))
        self._firsts: dict[int, int] = {}
        first = 1
        for pk, timepoint in reader.timepoints.items():
            self._firsts[pk] = first
            first += timepoint.most_occurrences

    def add(self, person: Person, subject: dict[str, str]) -> None:
        self._sequence, self._about = count(1), {**subject, "RDOMAIN": "QS"}
        groups = count(1)
        for table, tests in self.tests:
            for each in table.subjects(person):
                if isinstance(each, Record):
                    group = str(next(groups))
                    when = {"QSDTC": each.completed_on.isoformat(), "QSDY": _day(person.start_date, each.completed_on)}
                    common = {**subject, **self._visit(each.visit), **when, "QSGRPID": group}
                    self._describe(person, each, group)
                    for test in tests:
                        if each.version in test.versions:
                            self._finding(test, person, each, common)
                    continue
                for test in tests:
                    if (value := each.measures.get(test.column.source)) is not None:
                        self._put(test, {**subject, **self._visit(each), **_result(as_text(value), value)})

    def _visit(self, visit: Occasion | None) -> Row:
        if visit is None:
            return {}
        first = self._firsts[visit.timepoint.pk]
        number = first + visit.occurrence / 100 if visit.unscheduled else first + visit.occurrence - 1
        return {"VISITNUM": number, "VISIT": clipped(visit.name, LONGEST)}

    def _describe(self, person: Person, record: Record, group: str) -> None:
        about = {**self._about, "IDVAR": "QSGRPID", "IDVARVAL": group}
        for name, label, text in (
            ("QSVERS", "Version of the Definition", str(record.version)),
            ("QSWORD", "Wording Shown", record.wording.upper()),
            ("QSLANG", "Language Shown", record.language),
            ("QSMODE", "Mode of Completion", record.mode.upper()),
            ("QSLATEFL", "Completed After Window Flag", "Y" * record.late),
            ("QSPARTFL", "Partial Response Flag", "Y" * record.partial),
            ("QSPACK", "Wording Pack Shown", clipped(record.pack, LONGEST)),
            ("QSCOMPBY", "Whose Form It Is", (record.completed_by or "patient").upper() * self._has_staff_forms),
            ("QSENTBY", "Member of Staff Who Entered It", clipped(record.entered_by, LONGEST)),
        ):
            qualify(self._supplement, about, name, label, text)
        for name, column in self._read[record.instrument]:
            text = as_cdisc(column.read(person, record))
            qualify(self._supplement, about, name, clipped(column.label, 40), text, origin="Derived")

    def _finding(self, test: Test, person: Person, record: Record, common: Row) -> None:
        column = test.column
        if column.role == "score":
            self._score(test, record, common)
            return
        cell = column.read(person, record)
        if cell is State.NOT_ASKED or (isinstance(cell, State) and record.definition.items[column.source].declines):
            return
        if isinstance(cell, State):
            reason = "LOGICALLY SKIPPED ITEM" if cell is State.SKIPPED else ""
            if record.answers.get(record.definition.declined_ids.get(column.source, "")):
                reason = "PREFERRED NOT TO SAY"
            about = self._put(test, {**common, "QSSTAT": "NOT DONE", "QSREASND": reason})
            if cell in _FLAGS:
                qualify(self._supplement, about, *_FLAGS[cell], "Y")
        elif column.role == "box":
            self._put(test, common | _result("CHECKED" if cell else "NOT CHECKED", cell))
        else:
            item, answer = record.shown.items[column.source], record.answers[column.source]
            text = as_cdisc(cell)
            if item.options:
                text = fill(
                    item.describe(answer),
                    {**record.attributes, **record.quoted},
                    record.answers,
                    instrument=record.shown,
                )
            units = {"QSORRESU": item.unit, "QSSTRESU": record.definition.items[column.source].unit}
            result = _result(
                text or as_text(cell), cell if isinstance(answer, list) or item.type == "datetime" else answer
            )
            if record.version in column.inapplicable.get(cell, ()):
                result["QSSTRESN"] = None
            about = self._put(
                test, {**common, **result, **{name: clipped(unit, LONGEST) for name, unit in units.items()}}
            )
            if result["QSORRES"] != text:
                qualify(self._supplement, about, _ORIGINAL.name, _ORIGINAL.label, text, origin="Collected", skip=1)

    def _score(self, test: Test, record: Record, common: Row) -> None:
        if (scored := record.scores.get(test.column.source)) is None:
            return
        if scored.text:
            about = self._put(test, {**common, **_result(scored.text, scored.text), "QSDRVFL": "Y"})
            qualify(self._supplement, about, _ORIGINAL.name, _ORIGINAL.label, scored.text, origin="Collected", skip=1)
            return
        if scored.value is None:
            self._put(test, {**common, "QSSTAT": "NOT DONE", "QSREASND": clipped(scored.reason, LONGEST)})
            return
        about = self._put(test, {**common, **_result(as_text(scored.value), scored.value), "QSDRVFL": "Y"})
        qualify(self._supplement, about, "QSBAND", "Band of the Score", scored.band, origin="Derived")

    def _put(self, test: Test, row: Row) -> dict[str, str]:
        """Adds a record, and returns what a qualifier refers to it by."""
        number = next(self._sequence)
        names = {"QSTESTCD": test.code, "QSTEST": test.name, "QSCAT": test.category}
        self._rows.add({**row, **names, "DOMAIN": "QS", "QSSEQ": number, "QSSPID": clipped(test.column.name, LONGEST)})
        return {**self._about, "IDVAR": "QSSEQ", "IDVARVAL": str(number)}


def _result(original: str, stored: Any) -> Row:
    number = stored if isinstance(stored, int | float) else None
    return {"QSORRES": next(pieces(original)), "QSSTRESC": next(pieces(as_cdisc(stored))), "QSSTRESN": number}


def _day(start: date, day: date) -> int:
    """The study day of a date. The start is day 1, and there is no day 0."""
    return (day - start).days + (day >= start)
