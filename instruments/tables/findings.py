"""The problems and questions that come up as a table is read, kept until all can be raised together."""

import sys
from collections.abc import Mapping
from dataclasses import replace

from instruments.tables import limits
from instruments.tables.problems import READING_STOPPED, Problem, Question, TableError, quote


class Findings:
    def __init__(self, assumptions: Mapping[str, str]) -> None:
        self.problems: dict[Problem, None] = {}
        self._questions: dict[str, tuple[Question, set[int]]] = {}
        self.settled: dict[str, str] = {}
        self._assumptions = {key.casefold(): value for key, value in assumptions.items() if value}
        self._rows: set[int | None] = set()

    def report(self, row: int | None, column: str, value: str, message: str) -> None:
        self.problems[Problem(row, column, value, sys.intern(message))] = None
        self._rows.add(row)
        count = len(self.problems)
        if count >= limits.MOST_PROBLEMS or (count > limits.PROBLEMS and len(self._rows) > limits.ROWS_COUNTED):
            self.problems[Problem(row, "", "", READING_STOPPED)] = None
            self.check()

    def assumption(self, key: str) -> str | None:
        return self._assumptions.get(key.casefold())

    def ask(self, question: Question) -> str | None:
        self._questions.setdefault(question.key, (question, set()))[1].update(question.rows)
        if (assumed := self.assumption(question.key)) is None:
            return None
        values = [choice.value for choice in question.choices]
        alike = [value for value in values if value.casefold() == assumed.casefold()]
        if assumed in values or alike:
            self.settled[question.key] = assumed if assumed in values else alike[0]
            return self.settled[question.key]
        self.report(None, "", "", f"{quote(assumed)} does not settle {question.key}. Choose {' or '.join(values)}.")
        return None

    @property
    def asked(self) -> list[Question]:
        return [replace(question, rows=tuple(sorted(rows))) for question, rows in self._questions.values()]

    @property
    def unsettled(self) -> list[Question]:
        return [question for question in self.asked if question.key not in self.settled]

    def check(self) -> None:
        if self.problems or self.unsettled:
            raise TableError(self.problems, questions=self.unsettled)
