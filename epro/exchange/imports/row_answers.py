"""Which of a row's answers count, how they differ from what is stored, and what to warn of."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

from epro.exchange.imports.clashes import Clashes
from epro.exchange.imports.plans import written
from epro.responses.entry.agenda import Questionnaire
from epro.responses.entry.doubtful_answers import lacking
from epro.responses.entry.sheets import Sheet
from epro.responses.models import Response
from instruments.definition import Instrument
from instruments.flow import Flow
from instruments.tables import Row, Table
from instruments.tables.problems import name_rows, name_some, quote

NOT_GIVEN = "Answers to items that are not given at this visit are not imported"
SKIPPED = "Answers that the skip logic leaves out are not imported"
EMPTY = "Rows with neither answers nor a date are skipped"
_LACKING = "Required questions are unanswered"
_UNTIMED = "The rules read the time of answering, which is not given"
_UNREAD = "The rules read an answer that another form does not have yet, so import that form first if you have it"
_CORRECT = "To change it, correct that response."


class RowAnswers:
    def __init__(self, table: Table, clashes: Clashes) -> None:
        self._table, self._clashes = table, clashes
        self._notes: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))

    def skip_empty(self, row: Row) -> None:
        self._notes[EMPTY][""].append(row.number)

    def counted(
        self,
        row: int,
        questionnaire: Questionnaire,
        day: date,
        given: Mapping[str, Any],
        attributes: Mapping[str, Any],
        clock: time | None,
    ) -> dict[str, Any]:
        """The answers that belong to this visit and that the logic shows."""
        instrument, parts = questionnaire.instrument, questionnaire.parts
        asked = {key: given.get(key) for key, item in instrument.questions.items() if item.part in parts}
        now = None if clock is None else datetime.combine(day, clock)
        flow = Flow(instrument, asked, parts=parts, attributes=attributes, today=day, now=now)
        counted = answered(flow.answers)
        if given and given.keys().isdisjoint(asked):
            message = f"Its answers are all to items that are not given at this visit: {name_some(given)}."
            self._table.report(row, "", "", message)
        for key in given:
            if key not in counted:
                self._notes[SKIPPED if key in asked else NOT_GIVEN][key].append(row)
        if not questionnaire.response:
            self._note_gaps(row, instrument, flow, attributes, now)
        return counted

    def _note_gaps(
        self, row: int, instrument: Instrument, flow: Flow, attributes: Mapping[str, Any], now: datetime | None
    ) -> None:
        for key in lacking(flow):
            self._notes[_LACKING][key].append(row)
        if instrument.uses_now and now is None:
            self._notes[_UNTIMED][""].append(row)
        for name, source in instrument.read_elsewhere.items():
            if source.form and attributes.get(name) in (None, ""):
                self._notes[_UNREAD][source.form].append(row)

    def compare(self, row: Row, response: Response, answers: dict[str, Any], completed_on: date) -> None:
        stored = answered(response.answers) | {"completed_on": response.completed_on}
        given = answers | {"completed_on": completed_on}
        code = self._table.cell(row, "code")
        for key in stored | given:
            if stored.get(key) != given.get(key):
                held = quote(written(stored[key])) if key in stored else "no answer"
                words = f"the stored response of {code} has {held}", "the stored response has something else"
                messages = (f"Conflict: {each} here. {_CORRECT}" for each in words)
                self._clashes.add(row.number, key, self._table.cell(row, key), *messages)

    def warn(self, instrument: Instrument, sheets: Mapping[int, Sheet], *, any_left_out: bool) -> None:
        warnings, blank = self._table.warnings, dict.fromkeys(instrument.questions)
        # Clinicians are told at once, so a file that was misread is best noticed before it is stored.
        for rule in (each for each in instrument.alerts.values() if each.safety):
            if rows := name_rows(row for row, sheet in sheets.items() if rule.holds(blank | dict(sheet.answers))):
                warnings.append(f"Importing raises the safety alert “{rule.title}” for {rows}.")
            if any_left_out:
                warnings.append("Rows that are left out raise no safety alert. Read their answers now.")
        warnings += [f"{why}: {_places(rows)}." for why, rows in self._notes.items()]
        self._table.warnings = list(dict.fromkeys(warnings))


def answered(answers: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in answers.items() if value is not None}


def _places(rows_by_item: Mapping[str, list[int]]) -> str:
    where = name_rows(row for each in rows_by_item.values() for row in each)
    return f"{items} in {where}" if (items := name_some(rows_by_item)) else where
