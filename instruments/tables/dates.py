"""Dates in a column. Whether the day or the month comes first is settled by the column, or asked: never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, Self

from instruments.tables.problems import AmbiguousDateOrder, CellError, Problem, TableError, quote

DateOrder = Literal["dmy", "mdy"]

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES, start=1) for length in (3, 4, 9)}
_TIME = re.compile(r"(?:t|[ ,:]+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")  # counted from 1900 or from 1904: the file does not say which
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4})")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[a-z]+)", r"(?P<year>\d{4})"
_NAMED = [
    re.compile(rf"(?:[a-z]+day,? )?{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}"),
    re.compile(rf"(?:[a-z]+day,? )?{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}"),
    re.compile(rf"{_YEAR}[-/. ]*{_MONTH}[-/. ]*{_DAY}"),
]


@dataclass(frozen=True)
class DateReader:
    order: DateOrder | None = None

    @classmethod
    def settled_by(cls, cells: Iterable[tuple[int, str, str]]) -> Self:
        """A reader in the order that the cells (row, column, text) settle: one 25/04/2027 says how to read the rest."""
        evidence: dict[DateOrder, Problem] = {}
        doubt = None
        for row, column, text in cells:
            readings = _readings(text)
            if len(readings) == 1:
                evidence.setdefault(next(iter(readings)), Problem(row, column, text, ""))
            elif doubt is None and len(set(readings.values())) == 2:
                doubt = Problem(row, column, text, _either(readings))
        if len(evidence) == 2:
            first = evidence["dmy"]
            message = f"This has the month first, but {quote(first.value)} in row {first.row} has the day first."
            raise TableError([replace(evidence["mdy"], message=message)])
        if doubt and not evidence:
            raise AmbiguousDateOrder([doubt])
        return cls(next(iter(evidence), None))

    def read(self, text: str) -> date:
        """The date in a cell, without any time of day. Raises `CellError`."""
        readings = _readings(text)
        if _SERIAL.fullmatch(text):
            raise CellError("This looks like a spreadsheet's day number. Format the column as dates and save again.")
        if not readings:
            raise CellError("This is not a date. Write it like 2027-04-25, with all four digits of the year.")
        if self.order is None:
            if len(set(readings.values())) == 2:
                raise CellError(_either(readings))
            return next(iter(readings.values()))
        if self.order not in readings:
            raise CellError(f"This is not a date with the {'day' if self.order == 'dmy' else 'month'} first.")
        return readings[self.order]


def _readings(text: str) -> dict[DateOrder, date]:
    """The date under each order in which the text is one."""
    text = _TIME.sub("", unicodedata.normalize("NFKC", text).strip().lower()) if len(text) < 60 else ""
    day_first = month_first = None
    if match := _YEAR_LAST.fullmatch(text):
        day_first, month_first = _date(match[3], match[2], match[1]), _date(match[3], match[1], match[2])
    elif match := _YEAR_FIRST.fullmatch(text):
        day_first = month_first = _date(*filter(None, match.groups()))
    elif match := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
        day_first = month_first = _date(match["year"], _MONTHS.get(match["month"], 0), match["day"])
    both: dict[DateOrder, date | None] = {"dmy": day_first, "mdy": month_first}
    return {order: day for order, day in both.items() if day}


def _date(*year_month_day: str | int) -> date | None:
    try:
        return date(*map(int, year_month_day))
    except ValueError:
        return None


def _either(readings: dict[DateOrder, date]) -> str:
    one, other = (f"{day.day} {_MONTH_NAMES[day.month - 1].title()} {day.year}" for day in readings.values())
    return f"This could be {one} or {other}. Say whether the day or the month comes first."
