"""The one check of an answer, whether it comes from a form or a file."""

import re
from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from typing import TYPE_CHECKING

from instruments.dates_and_times import limit_on, read_datetime, read_time, time_is_within
from instruments.durations import as_clock, read_duration
from instruments.errors import AnswerError, ExclusiveTicked
from instruments.numbers import Exact, exact, latin_digits, plain, written

if TYPE_CHECKING:
    from instruments.items import Code, Item

MAX_TEXT = 10_000
MAX_LINE = 1_000
# Past this a float no longer holds every whole number.
_LARGEST = 10**15
_MOST_CODES_LISTED = 30
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_EMAIL = re.compile(r"(?!.*\.\.)[^\s@,;:<>()\[\]\\\"]{1,64}@(?:[^\W_][\w-]*\.)+[^\W_]{2}[\w-]*")
_PHONE = re.compile(r"(\(?\+?[0-9 ()./-]+?)(?:,? ?(?:x|ext\.?|extension) ?[0-9]{1,6})?", re.IGNORECASE)
# What a phone adds, unseen, round a number that is copied from its contacts.
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_FORMATS = {
    "line": f"one line of at most {MAX_LINE:,} characters",
    "email": "an email address, such as name@example.org",
    "phone": "a telephone number of 6 to 15 digits",
}


def clean(item: "Item", raw: object) -> object:
    if isinstance(raw, str):
        raw = raw.strip()
    if raw is None or raw in ("", [], ()):
        return None
    value = None if isinstance(raw, bool) else _READERS[item.type](item, raw)
    if value is None:
        raise AnswerError(allowed(item))
    return value


def allowed(item: "Item") -> str:
    if item.type in {"choice", "multiple"}:
        codes = list(item.codes)
        listed = ", ".join(codes[:_MOST_CODES_LISTED]) + (", …" if len(codes) > _MOST_CODES_LISTED else "")
        return f"one of {listed}" if item.type == "choice" else f"one or more of {listed}"
    if item.type == "date":
        return f"a real date{_span(item.earliest, item.latest)}, written as year-month-day (2027-03-25)"
    if item.type == "time":
        return f"a time{_span(item.earliest, item.latest)}, written as hours:minutes on the 24-hour clock (14:30)"
    if item.type == "datetime":
        return f"a real date and time{_span(item.earliest, item.latest)}, written like 2027-03-25 14:30"
    if item.type == "text":
        return _FORMATS.get(item.format, f"plain text of at most {MAX_TEXT:,} characters")
    if item.is_duration:
        units = (
            "hours:minutes (1:30 or 1h 30m)" if item.format == "hours_minutes" else "minutes:seconds (1:30 or 1m 30s)"
        )
        return f"a length of time{_limits(item.min or None, item.max, as_clock)}, written as {units}"
    if item.type == "display":
        return "left empty, as this is not a question"
    return ("a whole number" if item.whole else "a number") + _limits(item.min, item.max)


def _limits(least: float | None, most: float | None, shown: Callable[[float], str] = written) -> str:
    if least is None:
        return "" if most is None else f" no greater than {shown(most)}"
    return f" no less than {shown(least)}" if most is None else f" from {shown(least)} to {shown(most)}"


def _span(earliest: str, latest: str) -> str:
    if not earliest:
        return latest and f" no later than {latest}"
    return f" from {earliest} to {latest}" if latest else f" no earlier than {earliest}"


def _read_number(raw: object) -> Exact | None:
    if isinstance(raw, bool):
        return None
    return exact(latin_digits(raw).replace(",", ".") if isinstance(raw, str) else raw)


def _fits(item: "Item", number: Exact) -> bool:
    if not -_LARGEST <= number <= _LARGEST or (item.whole and number.denominator != 1):
        return False
    value = plain(number)
    return (item.min is None or value >= item.min) and (item.max is None or value <= item.max)


def _number(item: "Item", raw: object) -> float | None:
    number = _read_number(raw)
    if item.is_duration and (number is None or (isinstance(raw, str) and re.search(r"[.,]\d\d", raw))):
        number = read_duration(raw, item.format)  # 2.00 is more likely two hours than two minutes
    if number is None:
        return None
    if (
        isinstance(raw, str)
        and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", latin_digits(raw))
        and _fits(item, number * 1000)
    ):
        raise AnswerError(f"{allowed(item)}, with no comma, which could mark either thousands or decimals here")
    return plain(number) if _fits(item, number) else None


def _choice(item: "Item", raw: object) -> "Code | None":
    """An option's code, found as written, else as the same number, else by its label; never a guess between two."""
    if isinstance(raw, str) and raw in item.codes:
        return item.codes[raw]
    found = []
    if (number := _read_number(raw)) is not None:
        found = [option.code for option in item.options if exact(option.code) == number]
        if number in found:
            return int(number)
    if not found and isinstance(raw, str):
        words = _folded(raw)
        found = [option.code for option in item.options if words in (_folded(option.label), _folded(option.code))]
    return found[0] if len(found) == 1 else None


def _folded(text: object) -> str:
    return " ".join(str(text).casefold().split())


def _multiple(item: "Item", raw: object) -> "list[Code] | None":
    if isinstance(raw, str):
        # "1,0" could be two boxes or the decimal 1.0.
        ticks: list[object] = [raw] if raw in item.codes else [tick.strip() for tick in raw.split("|")]
        if any(tick not in item.codes and re.fullmatch(r"\d+,\d+", str(tick)) for tick in ticks):
            return None
    else:
        ticks = list(raw) if isinstance(raw, list | tuple) else [raw]
    codes = {_choice(item, tick) for tick in ticks}
    if None in codes:
        return None
    ticked = [option for option in item.options if option.code in codes]
    if len(ticked) > 1 and (alone := next((option for option in ticked if option.exclusive), None)):
        raise ExclusiveTicked(alone.label)
    return [option.code for option in ticked]


def _date(item: "Item", raw: object) -> str | None:
    day, earliest, latest = _read_date(raw), limit_on(item.earliest, None), limit_on(item.latest, None)
    return day if day and earliest <= day <= (latest or day) else None


def _datetime(item: "Item", raw: object) -> str | None:
    moment, earliest, latest = read_datetime(raw), limit_on(item.earliest, None), limit_on(item.latest, None)
    return moment if moment and earliest <= moment and moment[: len(latest)] <= latest else None


def _time(item: "Item", raw: object) -> str | None:
    time = read_time(raw)
    return time if time and time_is_within(time, item.earliest, item.latest) else None


def _read_date(raw: object) -> str | None:
    if isinstance(raw, date):
        return (raw.date() if isinstance(raw, datetime) else raw).isoformat()
    if isinstance(raw, str) and (
        match := re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)([T ]00:00(:00)?)?", latin_digits(raw))
    ):
        try:
            return date(int(match[1]), int(match[2]), int(match[3])).isoformat()
        except ValueError:
            return None
    return None


def _line(form: str, raw: str) -> str | None:
    line = " ".join((raw if form == "line" else _DIRECTION_MARKS.sub("", raw)).split())
    if len(line) > MAX_LINE:
        return None
    if form == "email":
        return line if len(line) <= 254 and _EMAIL.fullmatch(line) else None
    if form == "phone":
        number = _PHONE.fullmatch(line := re.sub("[\u2010-\u2012]", "-", latin_digits(line)))
        return line if number and 6 <= sum(map(str.isdigit, number[1])) <= 15 else None
    return line


def _text(item: "Item", raw: object) -> str | None:
    if isinstance(raw, int | float | Fraction) and (number := exact(raw)) is not None:
        raw = written(number)
    if not isinstance(raw, str) or _UNSTORABLE.search(raw):
        return None
    if item.format:
        return _line(item.format, raw)
    text = raw.replace("\r\n", "\n").replace("\r", "\n")
    return text if len(text) <= MAX_TEXT else None


_READERS: dict[str, Callable[["Item", object], object]] = {
    "choice": _choice,
    "multiple": _multiple,
    "rating": _number,
    "vas": _number,
    "number": _number,
    "date": _date,
    "time": _time,
    "datetime": _datetime,
    "text": _text,
    "display": lambda _item, _raw: None,
}
