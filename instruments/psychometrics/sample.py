"""Some of a dataset's rows, as arrays."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from instruments.definition import Score
from instruments.numbers import written
from instruments.psychometrics.consistency import Consistency, consistency
from instruments.psychometrics.dataset import MISSING, Column, Dataset, Variable
from instruments.psychometrics.estimable import NotEstimable, Numbers, Places, present, tied
from instruments.psychometrics.scales import label_of
from instruments.rules import Term

_MOST_NUMBERED_GROUPS = 8
MOST_GROUPS = 50


class Grouping(NamedTuple):
    """Rows in groups. `codes` holds each row's place among the `levels`, or -1. Every level has at least one row."""

    label: str
    levels: list[str]
    codes: Places

    def split(self, values: Numbers) -> list[Numbers]:
        return [present(values[self.codes == place]) for place in range(len(self.levels))]


class Sample:
    def __init__(self, dataset: Dataset, rows: Places) -> None:
        self.dataset, self.instrument, self.rows = dataset, dataset.instrument, rows
        self._consistency: dict[str, Consistency] = {}

    @classmethod
    def of(cls, dataset: Dataset) -> "Sample":
        """Every row, by participant and timepoint, so that the order they came in changes no figure."""
        return cls(dataset, np.lexsort((ranked(dataset.timepoint), ranked(dataset.participant))))

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, chosen: Any) -> "Sample":
        return Sample(self.dataset, self.rows[chosen])

    def at(self, timepoint: str | None) -> "Sample":
        if timepoint is None:
            return self
        return self.take(self.read(self.dataset.timepoint, lambda key: key == timepoint) == 1)

    def codes(self, column: Column) -> Places:
        return np.asarray(column.codes)[self.rows].astype(np.intp)

    def read(self, column: Column, value: Callable[[Any], Any]) -> Numbers:
        # The negative codes reach the three blanks at the end.
        numbers = np.array([*map(value, column.values), None, None, None], dtype=float)
        return numbers[self.codes(column)]

    def score(self, name: str) -> Numbers:
        return np.asarray(self.dataset.scores[name], dtype=float)[self.rows]

    def seconds(self) -> Numbers:
        return np.asarray(self.dataset.seconds, dtype=float)[self.rows]

    def term(self, term: Term) -> Numbers:
        if term.is_score:
            turn = float((term.min or 0) + (term.max or 0))
            return turn - self.score(term.id) if term.reverse else self.score(term.id)
        if term.id in self.dataset.unread or term.id not in self.dataset.answers:
            return np.full(len(self), np.nan)
        return self.read(self.dataset.answers[term.id], term.value)

    def matrix(self, terms: Iterable[Term]) -> Numbers:
        return np.column_stack([*map(self.term, terms)])

    def scale(self, score: Score) -> Numbers:
        """A scale's values, with a column for each term. A row whose score was fixed has none."""
        matrix = self.matrix(score.terms.values())
        if score.fixed:
            matrix[np.asarray(self.dataset.fixed[score.id])[self.rows] == 1] = np.nan
        return matrix

    def consistency(self, score: Score) -> Consistency:
        if score.id not in self._consistency:
            self._consistency[score.id] = consistency(self.scale(score), list(score.terms))
        return self._consistency[score.id]

    def bands(self, score: Score) -> Places:
        """Each row's place among the score's bands, or -1."""
        values, places = np.unique(self.score(score.id), return_inverse=True)
        bands = [None if np.isnan(value) else score.band_of(value) for value in values.tolist()]
        return np.array([score.bands.index(band) if band else -1 for band in bands], dtype=np.intp)[places]

    def unanswered_share(self) -> Numbers:
        """The share that each row left unanswered of the questions that it was shown."""
        shown, unanswered = np.zeros(len(self)), np.zeros(len(self))
        numbered = (column for name, column in self.dataset.answers.items() if not self.instrument.items[name].host)
        for codes in map(self.codes, numbered):
            shown += codes >= MISSING
            unanswered += codes == MISSING
        return unanswered / np.maximum(shown, 1)

    def variable(self, key: str) -> Variable:
        if key in self.dataset.variables:
            return self.dataset.variables[key]
        item = self.instrument.questions.get(key)
        if item is None or key in self.dataset.unread or item.type == "multiple":
            raise NotEstimable(f"The data have no variable {key!r}.")
        if item.type != "choice":
            return Variable(key, label_of(self.instrument, key))
        return Variable(key, label_of(self.instrument, key), "category", tuple(each.label for each in item.options))

    def label(self, key: str) -> str:
        try:
            return self.variable(key).label
        except NotEstimable:
            return key

    def has(self, key: str) -> bool:
        """Whether any row has a value for a variable. An unknown one is left for its table to report."""
        return self.known(key) > 0 or not (key in self.dataset.values or key in self.dataset.answers)

    def known(self, key: str) -> int:
        column = self.dataset.values.get(key) or self.dataset.answers.get(key)
        return 0 if column is None else int((self.codes(column) >= 0).sum())

    def numbers(self, key: str) -> Numbers:
        variable = self.variable(key)
        if key not in self.dataset.variables:
            item = self.instrument.items[key]
            values = {option.code: option.value for option in item.options}
            return self.read(self.dataset.answers[key], values.get if values else float)
        if variable.kind != "number":
            raise NotEstimable(f"{variable.label} is not a number.")
        return self.read(self.dataset.values[key], float)

    def grouping(self, key: str) -> Grouping:
        variable = self.variable(key)
        if variable.kind == "number":
            return _numbered(variable.label, tied(self.numbers(key)))
        own = key not in self.dataset.variables
        column = (self.dataset.answers if own else self.dataset.values)[key]
        name = self.instrument.items[key].describe if own else str
        levels = list(dict.fromkeys([*variable.levels, *sorted(map(name, column.values))]))
        places = {level: place for place, level in enumerate(levels)}
        return grouped(variable.label, levels, self.read(column, lambda value: places[name(value)]))


def grouped(label: str, levels: list[str], places: Numbers) -> Grouping:
    """A grouping made from each row's place among the levels, or NaN. Levels that nobody has are left out."""
    used = np.unique(present(places))
    if len(used) > MOST_GROUPS:
        raise NotEstimable(f"{label} has {len(used):,} different values; at most {MOST_GROUPS} can be groups.")
    codes = np.where(np.isnan(places), -1, np.searchsorted(used, places))
    return Grouping(label, [levels[int(place)] for place in used], codes)


def ranked(column: Column) -> Places:
    """A column's codes as they would be had its values come in sorted order."""
    values = column.values
    ranks = np.argsort(sorted(range(len(values)), key=lambda place: repr(values[place])))
    return np.asarray(np.concatenate([ranks, [-3, -2, -1]])[np.asarray(column.codes)], dtype=np.intp)


def _numbered(label: str, values: Numbers) -> Grouping:
    edges = np.unique(present(values))
    levels = [written(edge) for edge in edges[:_MOST_NUMBERED_GROUPS].tolist()]
    if len(edges) > _MOST_NUMBERED_GROUPS:
        edges = np.unique(np.quantile(present(values), [1 / 3, 2 / 3], method="inverted_cdf"))
        cuts = [f"{edge:.6g}" for edge in edges]
        levels = [f"Up to {cuts[0]}", *(f"Over {cuts[0]} to {cut}" for cut in cuts[1:]), f"Over {cuts[-1]}"]
    return grouped(label, levels, np.where(np.isnan(values), np.nan, np.searchsorted(edges, values)))
