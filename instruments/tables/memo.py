"""Rows repeat: a score of three seven-point items has only 343 outcomes, however long the table is."""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import repeat
from operator import call, getitem, itemgetter
from typing import Generic, TypeVar

_Outcome = TypeVar("_Outcome")
_MOST_OUTCOMES = 8192
_LONGEST_CELLS = 400  # in characters; longer ones are free text, which seldom repeats


class Memo(Generic[_Outcome]):
    """Several outcomes of a row, each remembered by the cells that it depends on.

    Once full it learns no more, so memory stays flat.
    """

    def __init__(self, positions: Iterable[Collection[int]]) -> None:
        self._keys: list[Callable[[Sequence[str]], Sequence[str]]] = [
            itemgetter(*each) if each else _nothing for each in positions
        ]
        self._outcomes: list[dict[object, _Outcome]] = [{} for _ in self._keys]

    def recall(self, cells: Sequence[str]) -> list[_Outcome] | None:
        """All of a row's remembered outcomes, or None if any is missing."""
        try:
            return list(map(getitem, self._outcomes, map(call, self._keys, repeat(cells))))
        except KeyError:
            return None

    def keep(self, cells: Sequence[str], outcomes: list[_Outcome]) -> list[_Outcome]:
        for known, key_of, outcome in zip(self._outcomes, self._keys, outcomes, strict=True):
            if len(known) < _MOST_OUTCOMES and sum(map(len, key := key_of(cells))) <= _LONGEST_CELLS:
                known[key] = outcome
        return outcomes


def _nothing(_cells: Sequence[str]) -> tuple[str, ...]:
    return ()
