"""One instrument's responses, with what else is known of each, held by column."""

import math
from array import array
from collections import ChainMap
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from instruments.definition import Instrument

MISSING, SKIPPED, NOT_ASKED = -1, -2, -3


@dataclass(frozen=True, slots=True)
class Variable:
    """An arm, a characteristic, or another measure. `levels` are a category's values in order, the reference first."""

    key: str
    label: str
    kind: Literal["number", "category"] = "number"
    levels: tuple[str, ...] = ()


class Column:
    """A column in which each row holds its value's place among the distinct `values`, or a negative code for none."""

    def __init__(self) -> None:
        self.codes = array("i")
        self._places: dict[Hashable, int] = {}

    @property
    def values(self) -> list[Any]:
        return list(self._places)

    def add(self, value: Hashable) -> None:
        self.codes.append(MISSING if value is None else self._places.setdefault(value, len(self._places)))


class Dataset:
    """One instrument's responses, held by column.

    `timepoints` gives each key its title, and `expected` the questionnaires that were due at it. `source` is printed
    with the report: the study or file, and the versions of the definition and wording.
    """

    def __init__(
        self,
        instrument: Instrument,
        *,
        variables: Iterable[Variable] = (),
        timepoints: Mapping[str, str] | None = None,
        expected: Mapping[str, int] | None = None,
        source: Mapping[str, str] | None = None,
    ) -> None:
        self.instrument = instrument = _without_text_results(instrument)
        self.variables = {variable.key: variable for variable in variables}
        self.timepoints, self.expected, self.source = dict(timepoints or {}), dict(expected or {}), dict(source or {})
        self.participant, self.timepoint = Column(), Column()
        self.seconds = array("d")
        self.answers = {name: Column() for name in instrument.questions}
        self.values = {key: Column() for key in self.variables}
        self.scores = {name: array("d") for name in instrument.scores}
        self.fixed = {name: array("b") for name, score in instrument.scores.items() if score.fixed}
        # Only whether these were answered is kept.
        self.unread = {
            name
            for name, item in instrument.questions.items()
            if item.identifying or item.type in {"text", "date", "time", "datetime"}
        }

    def __len__(self) -> int:
        return len(self.seconds)

    def add(
        self,
        *,
        participant: str,
        answers: Mapping[str, Any],
        scores: Mapping[str, float | None],
        timepoint: str = "",
        parts: Collection[str] | None = None,
        seconds: float | None = None,
        values: Mapping[str, float | str | None] | None = None,
    ) -> None:
        """Adds one response.

        `answers` are as `Flow.answers`: None is unanswered, and a question left out was skipped by the logic. For a
        follow-up that is scored with its baseline, pass the answers and the parts of both. `values` are by variable: a
        number, or a category's level.
        """
        self.participant.add(participant)
        self.timepoint.add(timepoint)
        self.seconds.append(math.nan if seconds is None else seconds)
        for name, item in self.instrument.questions.items():
            column = self.answers[name]
            if parts and item.part not in parts:
                column.codes.append(NOT_ASKED)
            elif (answer := answers.get(name)) is None:
                column.codes.append(SKIPPED if item.show_if and name not in answers else MISSING)
            else:
                column.add(True if name in self.unread else tuple(answer) if type(answer) is list else answer)
        for name, numbers in self.scores.items():
            numbers.append(math.nan if (number := scores.get(name)) is None else number)
        for key, column in self.values.items():
            value = values.get(key) if values else None
            column.add(None if value is None or value == "" else self._typed(key, value))
        for name, marks in self.fixed.items():
            known: Mapping[str, Any] = ChainMap(*map(dict, (answers, scores, self.instrument.parameters, values or {})))
            marks.append(any(fixed.when.holds(known) for fixed in self.instrument.scores[name].fixed))

    def _typed(self, key: str, value: float | str) -> float | str:
        return float(value) if self.variables[key].kind == "number" else str(value)


def _without_text_results(instrument: Instrument) -> Instrument:
    scores = instrument.numeric_scores
    if len(scores) == len(instrument.scores):
        return instrument
    return replace(instrument, scores=scores, score_order=tuple(filter(scores.__contains__, instrument.score_order)))
