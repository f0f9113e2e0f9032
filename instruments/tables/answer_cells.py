"""One cell as the answer to one item: a code, a label, a number, a date, a time, or several ticked boxes."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from instruments.definition import Item
from instruments.errors import AnswerError
from instruments.tables.cells import fold, is_error
from instruments.tables.dates import DateReader
from instruments.tables.numbers import number_readings
from instruments.tables.problems import CellError
from instruments.tables.recoding import answer_key, value_key
from instruments.tables.ticks import split_ticks, tick_readings

# What R, SAS, Stata, pandas, databases and spreadsheets write for a missing value.
_ABSENT = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "."})
NOT_FOUND = "#N/A"  # of a spreadsheet's errors, the one that is also typed on purpose for a missing value
_SHORT = 400
_GAPS = (" ", ". ", ", ", ": ", " - ", " = ")  # between a code and its label, where a cell has both


class AnswerCells:
    """`codes` gives the item's code for a cell's `value_key`, where the column has other values than those.

    `numbers` gives what a cell of a number item could stand for.
    """

    def __init__(
        self,
        item: Item,
        *,
        missing: Iterable[str],
        dates: DateReader,
        decimal_mark: str,
        codes: Mapping[str, str] | None = None,
        numbers: Callable[[str], list[int | float]] | None = None,
    ) -> None:
        self._codes, self._numbers = codes or {}, numbers
        self._item, self._limited = item.as_recorded, item
        self.strayed = False  # whether an answer was outside the item's soft limits
        self.saw_not_found = False
        self._dates = dates
        self._decimal_mark = decimal_mark
        absent = [fold(code) for code in missing]
        self._missing = {*absent, *(number for code in absent for number in number_readings(code))}
        self._meanings: dict[str, list[Any]] = {}
        for option in item.options:
            both = (f"{option.code}{gap}{option.label}" for gap in _GAPS)
            for text in set(map(fold, [str(option.code), option.label, *both])):
                self._meanings.setdefault(text, []).append(option.code)
        if item.codes.keys() == {"0", "1"}:  # as R and spreadsheets save a column of noughts and ones
            self._meanings = {"true": [1], "false": [0]} | self._meanings
        self._short_ticks = lru_cache(maxsize=1024)(self._ticks)
        self._not_applicable = [option for option in item.options if option.does_not_apply]

    def read(self, text: str) -> Any:
        """The value to store, or `None` for no answer. Raises `CellError`."""
        if not text or fold(text) in self._missing:
            return None
        if is_error(text) and fold(text) not in self._meanings:
            if text == NOT_FOUND:
                self.saw_not_found = True
                return None
            raise CellError("This is a spreadsheet's error, not an answer. Give the answer, or leave it empty.")
        try:
            if self._item.type == "text":
                return self._item.clean(text)
            if self._is_absent(fold(text)):
                return None
            if self._item.type == "date":
                return self._watched(self._item.clean(self._dates.read(text).isoformat()))
            if self._item.type == "multiple":
                return self._item.clean(self._ticks(text) if len(text) > _SHORT else self._short_ticks(text))
            return self._watched(self._single(text))
        except AnswerError as error:
            raise CellError(str(error)) from None

    def is_stray(self, text: str) -> bool:
        """Whether a cell holds an answer that is outside the item's soft limits."""
        try:
            return not self._limited.allows(self.read(text))
        except CellError:
            return False

    @property
    def overridden(self) -> bool:
        """Whether a code for no answer is also an answer that the item allows."""
        for code in self._missing if self._item.type != "text" else ():
            with contextlib.suppress(AnswerError):
                if self._item.clean(code) is not None:
                    return True
        return False

    def _watched(self, answer: Any) -> Any:
        if self._limited.soft_limits and not self._limited.allows(answer):
            self.strayed = True
        return answer

    def _is_absent(self, folded: str) -> bool:
        if folded not in _ABSENT or folded in self._meanings:
            return False
        if folded == "n/a" and self._not_applicable:
            option = self._not_applicable[0]
            raise CellError(f"This could be no answer, or {option.code} ({option.label}). Empty it or give the code.")
        return True

    def _ticks(self, text: str) -> list[Any]:
        return [code for box in self._boxes(text) for code in self._single(box) or ()]

    def _boxes(self, text: str) -> list[str]:
        readings = tick_readings(text, self._is_box)
        if len(readings) > 1:
            raise CellError("This could be one box or two. Put | between ticked boxes.")
        if fold(text) in self._meanings:
            return [text]
        if self._decimal_mark == "," and text.endswith(",0") and "0" in self._item.codes:
            raise CellError("This could be one box or two. Put | between ticked boxes.")
        if text.endswith(",0") and "0" not in self._item.codes:  # 1,0 is how some programs write 1
            return [text]
        return readings[0] if readings else split_ticks(text, self._is_box)

    def _is_box(self, text: str) -> bool:
        return fold(text) in self._meanings or ("," not in text and value_key(text) in self._meanings)

    def _code_for(self, text: str) -> str | None:
        return self._codes.get(value_key(text)) or self._codes.get(answer_key(text))

    def _candidates(self, text: str) -> list[Any]:
        """What the text could stand for; nothing, if no answer. A code comes before a label that looks like it."""
        numbers = number_readings(text, self._decimal_mark)
        if self._codes and self._missing.isdisjoint(numbers) and (code := self._code_for(text)):
            return [self._item.codes[code]]
        if self._numbers:
            numbers = numbers if numbers and self._missing.issuperset(numbers) else self._numbers(text)
        elif "%" in text and not (self._item.type == "rating" and self._item.max == 100):
            numbers = []  # 2% is not the code 2
        written = [text, *map(str, numbers)] if text not in self._item.codes else [text]
        codes = [self._item.codes[each] for each in written if each in self._item.codes]
        found: list[Any] = codes or self._meanings.get(fold(text)) or numbers or [text]
        return [] if self._missing.intersection(found) else found

    def _single(self, text: str) -> Any:
        allowed, refusal = [], None
        for candidate in self._candidates(text):
            try:
                allowed.append(self._item.clean(candidate))
            except AnswerError as error:
                refusal = error
        if len(allowed) > 1:
            raise CellError(f"This could be {' or '.join(map(str, allowed))}. Write the one that is meant.")
        if refusal and not allowed:
            raise refusal
        return allowed[0] if allowed else None
