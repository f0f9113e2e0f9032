"""Dates in a column. Whether the day or the month comes first is settled by the column, or asked: never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import Literal, Self

from instruments.tables.problems import AmbiguousDateOrder, CellError, MixedDateOrders, Problem, quote

DateOrder = Literal["dmy", "mdy"]

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES, start=1) for length in (3, 4, 9)}
_TIME = re.compile(
    r"(?:t|[ ,:]+| at )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?:(?P<half>[ap])\.? ?m\.?)? ?"
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?(?: ?(?P<zone>[a-z]{3,5}))?$"
)
# Google Forms names the zone where it has a short name. Those that stand for several zones (CST, IST) are not here.
_ZONE_HOURS = {
    **{"wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "sast": 2, "jst": 9, "awst": 8},
    **{"acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10, "akst": -9, "akdt": -8},
    **{"pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "est": -5, "edt": -4},
}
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
            raise MixedDateOrders([replace(evidence["mdy"], message=message)])
        if doubt and not evidence:
            raise AmbiguousDateOrder([doubt])
        return cls(next(iter(evidence), None))

    def read(self, text: str, zone: tzinfo | None = None) -> date:
        """The date in a cell, without any time of day. Raises `CellError`.

        A time that names its offset from UTC gives the date that it then was in `zone`, if that is given.
        """
        day = self._written(text)
        return local.date() if zone and (local := _in_zone(day, text, zone)) else day

    def moment(self, text: str, zone: tzinfo | None = None) -> datetime | None:
        """The date and time in a cell, or None for a date alone. Raises `CellError`.

        It is by the clock that it shows, unless it names its offset from UTC and a `zone` is given.
        """
        day = self._written(text)
        if zone and (local := _in_zone(day, text, zone)):
            return local.replace(tzinfo=None)
        if not (time := _TIME.search(_plain(text))):
            return None
        try:
            return datetime(day.year, day.month, day.day, _hour(time), int(time["minute"]))  # noqa: DTZ001
        except ValueError:
            raise CellError("This is not a time of day. Write it like 2027-04-25 14:30.") from None

    def _written(self, text: str) -> date:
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


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip().lower() if len(text) < 60 else ""


def _hour(time: re.Match[str]) -> int:
    return int(time["hour"]) % 12 + 12 * (time["half"] == "p") if time["half"] else int(time["hour"])


def _in_zone(day: date, text: str, zone: tzinfo) -> datetime | None:
    if not (time := _TIME.search(_plain(text))) or not (time["sign"] or time["utc"] or time["zone"] in _ZONE_HOURS):
        return None
    offset = timedelta(hours=_ZONE_HOURS.get(time["zone"], 0))
    if time["sign"]:
        offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0)) * int(f"{time['sign']}1")
    try:
        moment = datetime(day.year, day.month, day.day, _hour(time), int(time["minute"]), tzinfo=timezone(offset))
        return moment.astimezone(zone)
    except (ValueError, OverflowError):
        raise CellError("This is not a time of day. Write it like 2027-04-25T14:30:00Z, or give the date.") from None


def _readings(text: str) -> dict[DateOrder, date]:
    """The date under each order in which the text is one."""
    text = _TIME.sub("", _plain(text))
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
