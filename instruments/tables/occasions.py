"""What a row of answers does not say in its items: which parts were given, on what day, and after which baseline."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from instruments.definition import Instrument
from instruments.expressions import Operation, walk
from instruments.tables.answers import AnswerTable, rules_of
from instruments.tables.cells import is_blank
from instruments.tables.dates import DateReader
from instruments.tables.problems import CellError, Choice, Question
from instruments.tables.reader import Row
from instruments.tables.survey import count_values

Parts = tuple[str, ...]


class _Baseline(NamedTuple):
    completed_on: str
    answers: dict[str, Any]


class Occasions:
    """Reads the `version`, `not_asked`, `completed_on`, `completed_time` and `code` columns of a study's export."""

    def __init__(self, answers: AnswerTable) -> None:
        self._answers, self._instrument, self._table = answers, answers.instrument, answers.table
        self._baseline = {part.id for part in self._instrument.parts if part.baseline}
        self._two_visits = 0 < len(self._baseline) < len(self._instrument.parts)
        self._not_asked = self._column("not_asked")
        self._settle_version()
        is_timed = answers.today is None and (self._instrument.uses_now or _uses_today(self._instrument))
        self._day = self._column("completed_on") if is_timed else None
        self._time = self._column("completed_time") if is_timed and self._instrument.uses_now else None
        if is_timed and self._instrument.uses_now and self._day is None:
            self._table.warnings.append(
                "The rules read the moment of answering, and there is no completed_on column. Today's date was used."
            )
        self._code = self._column("code", "record_id", "Record ID") if self._two_visits else None
        dated = self._day is not None
        self._dates = self._table.dates("completed_on", order=answers.date_order) if dated else DateReader()
        self._baselines: dict[str, dict[str, list[_Baseline]]] = {}
        if self._code is not None:
            for row in self._table.readable_rows():
                self._keep_baseline(row, row.cells[self._code])

    @property
    def deciding(self) -> set[int]:
        """The columns, beside a score's own items, that its result may turn on."""
        columns = {self._not_asked, self._day, self._time, self._code if self._baselines else None}
        if self._two_visits or self._not_asked is not None:
            columns.update(self._answers.positions.values())
        return {position for position in columns if position is not None}

    def today(self, row: Row) -> date | None:
        if self._day is None or not (text := row.cells[self._day]):
            return self._answers.today
        try:
            return self._dates.read(text)
        except CellError as error:
            self._table.report(row.number, "completed_on", text, str(error))
            return None

    def when(self, row: Row) -> tuple[date | None, datetime | None]:
        """The day of answering, and the moment if the rules read it and the row gives it."""
        today, now = self.today(row), self._answers.now
        if not self._instrument.uses_now:
            return today, now
        if now is None and today and self._day is not None:
            now = self._moment_of(row, today, row.cells[self._day])
        return today or date.today(), now  # noqa: DTZ011

    def _moment_of(self, row: Row, day: date, completed_on: str) -> datetime | None:
        clock = "" if self._time is None or is_blank(row.cells[self._time]) else row.cells[self._time]
        try:
            return self._dates.moment(f"{day} {clock}" if clock else completed_on)
        except CellError:
            column = "completed_time" if clock else "completed_on"
            self._table.report(row.number, column, clock or completed_on, "This has no time of day such as 14:30.")
            return None

    def parts(self, row: Row, given: Mapping[str, Any]) -> Parts | None:
        """The parts that a row was given, or None for all of them."""
        if self._not_asked is not None:
            return self._asked(row, row.cells[self._not_asked], given)
        if self._answers.parts or not self._two_visits:
            return tuple(self._answers.parts or ()) or None
        # So that a baseline alone says that it awaits the follow-up, and not that half its answers are missing.
        items = self._instrument.items
        visits = {items[name].part in self._baseline for name, answer in given.items() if answer is not None}
        parts = tuple(part.id for part in self._instrument.parts if {part.baseline} == visits)
        return parts or None

    def with_baseline(
        self, row: Row, given: dict[str, Any], parts: Parts | None
    ) -> tuple[dict[str, Any], Parts | None]:
        """A follow-up's answers and parts, with those of the same code's baseline."""
        if self._code is None or parts is None or self._baseline.issuperset(parts):
            return given, parts
        code = row.cells[self._code]
        for part, found in self._baselines.get(code, {}).items():
            if part in parts:
                continue
            if (answers := _earliest(found)) is None:
                message = "Several rows with this code hold different baseline answers. Keep one."
                self._table.report(row.number, self._table.heading(self._code), code, message)
            else:
                given, parts = given | answers, (*parts, part)
        return given, parts

    def _settle_version(self) -> None:
        """Warns of rows of several versions, or reads one version's. A definition's file does not say which it is."""
        table, position = self._table, self._column("epro_version", "version")
        is_export = self._not_asked is not None or all(map(table.has, ("wording", "mode")))
        if position is None or not is_export:
            return
        counts = count_values(table, [position])[position]
        versions = sorted(filter(str.isdecimal, counts), key=lambda each: (len(each), each))
        if len(versions) < 2 and table.assumed("version") is None:
            return
        choices = [Choice(each, f"The definition is version {each}: read only its rows") for each in versions]
        choices.append(Choice("all", "Read every row by this one definition"))
        found = ", ".join(f"{counts[each]:,} of version {each}" for each in versions)
        message = f"The rows are of several versions ({found}), whose codes, weights or units may differ."
        if table.assumed("version") is None:
            table.warnings.append(f"{message} All are read by this one definition; --assume version=N picks one.")
            return
        chosen = table.ask(Question("version", message, choices), columns=self._answers.positions.values())
        if chosen in versions and (others := counts.total() - counts[chosen]):
            table.rewrite(lambda row: row if row.cells[position] == chosen else None)
            table.warnings.append(f"Rows that are not of version {chosen} were left out: {others:,}.")

    def _column(self, *names: str) -> int | None:
        found = map(self._table.position, names)
        return next((at for at in found if at is not None and at not in self._answers.positions.values()), None)

    def _asked(self, row: Row, cell: str, given: Mapping[str, Any]) -> Parts | None:
        if not cell or cell == "NA":
            return None
        questions = self._instrument.questions
        names = set(cell.split("|")) if "|" in cell or cell in questions else set(re.split(r"[;,]\s*", cell))
        left_out = {questions[name].part for name in names if name in questions}
        if strays := sorted(names - questions.keys()):
            self._table.report(row.number, "not_asked", strays[0], "There is no such item.")
        if answered := sorted(name for name in names if given.get(name) is not None):
            self._table.report(row.number, "not_asked", answered[0], "This item has an answer, so it was asked.")
        asked = {item.part for name, item in questions.items() if name not in names}
        return tuple(part.id for part in self._instrument.parts if part.id in asked or part.id not in left_out) or None

    def _keep_baseline(self, row: Row, code: str) -> None:
        if not code or (given := self._answers.given(row)) is None:
            return
        parts = self.parts(row, given)
        if parts is None and (self._not_asked is None or not any(each is not None for each in given.values())):
            return  # both visits in one row, which needs no other
        for part in self._instrument.parts_for(parts):
            if part.baseline:
                answers = {item.id: given.get(item.id) for item in part.items}
                found = self._baselines.setdefault(code, {}).setdefault(part.id, [])
                found.append(_Baseline(self._table.cell(row, "completed_on"), answers))


def _earliest(found: list[_Baseline]) -> dict[str, Any] | None:
    """The first baseline's answers, which a study scores with.

    It is None if they differ and their dates do not say which is first.
    """
    if all(re.fullmatch(r"\d{4}-\d\d-\d\d", each.completed_on) for each in found):
        first = min(each.completed_on for each in found)
        found = [each for each in found if each.completed_on == first]
    return found[0].answers if all(each.answers == found[0].answers for each in found) else None


def _uses_today(instrument: Instrument) -> bool:
    return any(Operation("today", ()) in walk(rule.tree) for rule in rules_of(instrument))
