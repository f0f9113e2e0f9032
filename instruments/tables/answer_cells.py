"""One cell as the answer to one item: a code, a label, a number, a date, a time, or several ticked boxes."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from instruments.definition import Item
from instruments.errors import AnswerError
from instruments.tables.boxes import is_ticked
from instruments.tables.cells import fold, is_error
from instruments.tables.companion_cells import CompanionCells, WithCompanion
from instruments.tables.dates import DateReader
from instruments.tables.duration_cells import DurationCells
from instruments.tables.numbers import number_readings
from instruments.tables.problems import CellError, Choice, Question
from instruments.tables.quantities import Unsettled
from instruments.tables.recoding import answer_key, value_key
from instruments.tables.ticks import split_ticks, tick_readings

# What R, SAS, Stata, pandas, databases and spreadsheets write for a missing value.
_ABSENT = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "."})
NOT_FOUND = "#N/A"  # of a spreadsheet's errors, the one that is also typed on purpose for a missing value
_SHORT = 400
_GAPS = (" ", ". ", ", ", ": ", " - ", " = ")  # between a code and its label, where a cell has both
_EXCLUSIVE = Question(
    "exclusive",
    "A box that excludes the others, such as “None of these”, is ticked together with them.",
    (
        Choice("others", "Keep the other boxes"),
        Choice("unanswered", "Take it as no answer"),
        Choice("keep", "Keep every box"),
    ),
)


class AnswerCells:
    """`codes` gives the item's code for a cell's `value_key`, where the column has other values than those.

    `numbers` gives what a cell of a number item could stand for. `ask` settles a question, or gives None. With
    `companions`, a cell may be read as a `WithCompanion`. With `midnights`, a date-time may lack its time.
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
        durations: DurationCells | None = None,
        companions: CompanionCells | None = None,
        ask: Callable[[Question], str | None] | None = None,
        midnights: bool = False,
    ) -> None:
        self._codes, self._numbers = codes or {}, numbers
        self._durations, self._companions, self._ask, self._midnights = durations, companions, ask, midnights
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
        if self._companions and (both := self._companions.read(text)):
            return both
        is_free_text = self._limited.type == "text" and self._limited.format in ("", "line")
        if not is_free_text and self._is_absent(fold(text)):
            return None
        try:
            return self._watched(self._answer(text))
        except AnswerError as error:
            raise CellError(str(error)) from None

    def _answer(self, text: str) -> Any:
        item = self._item
        if item.type == "text":
            return item.clean(text)
        if item.type == "date":
            return item.clean(self._dates.read(text).isoformat())
        if item.type == "datetime":
            if (moment := self._dates.moment(text)) is None and not self._midnights:
                raise CellError("This has no time of day. Write it like 2027-04-25 14:30.")
            return item.clean(moment or f"{self._dates.read(text)} 00:00")
        if item.type == "multiple":
            return self._settled(item.clean(self._ticks(text) if len(text) > _SHORT else self._short_ticks(text)))
        if item.declines and (ticked := is_ticked(text)) is not None:
            return 1 if ticked else None
        if self._durations and self._missing.isdisjoint(number_readings(text, self._decimal_mark)):
            return item.clean(self._durations.read(text))
        return self._single(text)

    def _settled(self, ticks: list[Any] | None) -> list[Any] | None:
        """The ticks, once it is known what to make of an exclusive box among others."""
        if self._item is self._limited or not self._ask or self._limited.allows(ticks):
            return ticks
        if (chosen := self._ask(_EXCLUSIVE)) is None:
            raise Unsettled(_EXCLUSIVE)
        if chosen == "others":
            return [
                each.code for each in self._limited.options if each.code in (ticks or ()) and not each.exclusive
            ] or None
        return ticks if chosen == "keep" else None

    def is_stray(self, text: str) -> bool:
        """Whether a cell holds an answer that is outside the item's soft limits."""
        try:
            answer = self.read(text)
            return not isinstance(answer, WithCompanion) and not self._limited.allows(answer)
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
        if self._item is not self._limited and not self._limited.allows(answer):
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
