"""A column's values exchanged for others, all at once: 1 to 0 and 2 to 1 never takes a 2 to 0."""

import re
from collections.abc import Mapping
from functools import lru_cache

from instruments.tables.cells import fold
from instruments.tables.problems import Choice, Question, name_some, quote
from instruments.tables.ticks import split_ticks

_WHOLE = re.compile(r"([-+]?\d+)[.,]0{1,2}")  # three noughts may be thousands
_CODE = re.compile(r"\+?(-?)0*([0-9]{1,9})(?:[.,]0*)?")


def value_key(text: str) -> str:
    """The form in which values are compared: `1.0` is `1`, and case and spacing do not count."""
    folded = fold(text)
    return whole[1] if (whole := _WHOLE.fullmatch(folded)) else folded


def answer_key(text: str) -> str:
    """Like `value_key`, for an item's code, where `01`, `+1` and `1.000` are all `1` too."""
    number = _CODE.fullmatch(key := value_key(text))
    return number[1] + number[2] if number else key


class Recoding:
    """With `several`, a cell lists ticked boxes, and each is recoded. With `as_codes`, `01` is `1`."""

    def __init__(self, values: Mapping[str, str], *, several: bool = False, as_codes: bool = False) -> None:
        self._key = answer_key if as_codes else value_key
        self._exact = {old.strip(): new.strip() for old, new in values.items()}
        self._values = {self._key(old): new for old, new in self._exact.items()}
        self._several = several
        made = {self._key(new) for old, new in self._values.items() if new and self._key(new) != old}
        # A 0 among values that are to go from 1-4 to 0-3 is a sign that they need no recoding.
        self._telling = made - self._values.keys() if made & self._values.keys() else set()
        self.recoded_already: str | None = None
        """A value that was met, and that only the recoding should have made."""
        self.apply = lru_cache(maxsize=256)(self._cell)

    def _cell(self, text: str) -> str:
        if self._several and not self._knows(text):
            ticks = split_ticks(text, self._knows)
            return "|".join(filter(None, map(self._value, ticks))) if any(map(self._knows, ticks)) else text
        return self._value(text)

    def _knows(self, text: str) -> bool:
        return self._key(text) in self._values

    def _value(self, text: str) -> str:
        if self._key(text) in self._telling:
            self.recoded_already = text
        return self._exact[text] if text in self._exact else self._values.get(self._key(text), text)


def doubt_about(headings: Mapping[str, Recoding]) -> Question | None:
    found = {heading: each.recoded_already for heading, each in headings.items() if each.recoded_already}
    if not found:
        return None
    value = quote(next(iter(found.values())))
    message = (
        f"{name_some(found)} may need no recoding: {value} is there already, and the recoding makes it of another "
        "value. If so, take the recoding away."
    )
    return Question("recoded", message, (Choice("keep", f"Recode the other values, and keep {value} as it is"),))
