"""Dates typed day first into a spreadsheet that expects the month first, or the other way about.

It makes real dates, with day and month exchanged, of those that it can, and leaves the rest as text.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from instruments.tables.problems import Choice, Question, quote

SWAPPED = "swapped"
_REAL = re.compile(r"(\d{4})-(\d\d)-(\d\d)( .*)?")
_TYPED = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+\d\d(\d\d)?\b.*")


@dataclass
class DateColumn:
    """What a column with real dates shows of this fault."""

    heading: str
    swappable: dict[int, str] = field(default_factory=dict)
    left_as_text: str = ""
    is_sound: bool = False

    def see(self, row: int, cell: str) -> None:
        if real := _REAL.fullmatch(cell):
            self.is_sound |= int(real[3]) > 12
            if real[2] != real[3]:
                self.swappable[row] = cell
        elif typed := _TYPED.fullmatch(cell):
            self.is_sound |= max(int(typed[1]), int(typed[2])) <= 12  # the spreadsheet would have taken this one too
            self.left_as_text = self.left_as_text or cell

    def question(self, columns: Iterable["DateColumn"]) -> Question | None:
        """Text in any of the table's date `columns` casts doubt on one whose dates could all be taken."""
        witness = next((each for each in (self, *columns) if each.left_as_text and not each.is_sound), None)
        if self.is_sound or not self.swappable or witness is None:
            return None
        cell = next(iter(self.swappable.values()))
        return Question(
            f"dates:{self.heading}",
            f"The spreadsheet may have swapped day and month in column {self.heading}. Every real date there has a "
            f"day up to 12, and dates with a higher day, such as {quote(witness.left_as_text)}, were left as text.",
            (
                Choice(SWAPPED, f"Swap them back: {_in_words(cell)} was typed as {_in_words(swap(cell))}"),
                Choice("as-shown", f"They are right: {_in_words(cell)} is meant"),
            ),
            tuple(self.swappable),
        )


def swap(cell: str) -> str:
    real = _REAL.fullmatch(cell)
    return f"{real[1]}-{real[3]}-{real[2]}{real[4] or ''}" if real else cell


def _in_words(cell: str) -> str:
    try:
        day = date.fromisoformat(cell[:10])
    except ValueError:
        return cell
    return f"{day.day} {day:%B %Y}"
