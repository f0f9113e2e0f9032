"""A column's values exchanged for others, all at once: 1 to 0 and 2 to 1 never takes a 2 to 0."""

import re
from collections.abc import Mapping
from functools import lru_cache

from instruments.tables.cells import fold
from instruments.tables.ticks import split_ticks

_WHOLE = re.compile(r"([-+]?\d+)[.,]0{1,2}")  # three noughts may be thousands


def value_key(text: str) -> str:
    """The form in which values are compared: `1.0` is `1`, and case and spacing do not count."""
    folded = fold(text)
    return whole[1] if (whole := _WHOLE.fullmatch(folded)) else folded


class Recoding:
    """With `several`, a cell lists ticked boxes, and each is recoded."""

    def __init__(self, values: Mapping[str, str], *, several: bool = False) -> None:
        self._exact = {old.strip(): new.strip() for old, new in values.items()}
        self._values = {value_key(old): new for old, new in self._exact.items()}
        self._several = several
        self.apply = lru_cache(maxsize=256)(self._cell)

    def _cell(self, text: str) -> str:
        if self._several and not self._knows(text):
            ticks = split_ticks(text, self._knows)
            return "|".join(filter(None, map(self._value, ticks))) if any(map(self._knows, ticks)) else text
        return self._value(text)

    def _knows(self, text: str) -> bool:
        return value_key(text) in self._values

    def _value(self, text: str) -> str:
        return self._exact[text] if text in self._exact else self._values.get(value_key(text), text)
