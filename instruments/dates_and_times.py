"""Times of day, and the limits of date and time items. Each is held as a text that sorts in its own order."""

import re
from datetime import date, datetime, time

from instruments.numbers import latin_digits

_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::00(?:\.0+)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})(?:T|,?\s+)(.+)")
_FROM_TODAY = re.compile(r"today(?: *([+-]) *([0-9]{1,5}))?")


def read_time(raw: object) -> str | None:
    """A time as HH:MM, or None if it is not one or has seconds. Without am or pm it is on the 24-hour clock."""
    match = _TIME.fullmatch(latin_digits(str(raw))) if isinstance(raw, str | time) else None
    if match is None:
        return None
    hour = int(match[1])
    if match[3]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[3].lower() == "p" else 0)
    return f"{hour:02}:{match[2]}" if hour < 24 else None


def read_datetime(raw: object) -> str | None:
    """A date and time as `2027-03-25 14:30`. Seconds are dropped. One with a time zone is not the patient's clock."""
    if not isinstance(raw, str | datetime) or not (match := _DATE_AND_TIME.fullmatch(latin_digits(str(raw)))):
        return None
    clock = read_time(re.sub(r"^([0-9]+:[0-9]{2}):[0-5][0-9](\.[0-9]+)?", r"\1", match[4]))
    try:
        return clock and f"{date(int(match[1]), int(match[2]), int(match[3]))} {clock}"
    except ValueError:
        return None


def read_datetime_limit(text: str) -> str | None:
    """A date-time's limit: `now`, a date and time, or a date's limit, which takes in the whole of its day."""
    return text if text == "now" else read_datetime(text) or read_date_limit(text)


def moves(limit: str) -> bool:
    """Whether a limit depends on when the question is answered."""
    return limit == "now" or days_from_today(limit) is not None


def read_date_limit(text: str) -> str | None:
    """A date's limit in its usual form: `2027-03-25`, `today` or `today - 90`. None if it is none of these."""
    if (days := days_from_today(text)) is not None:
        return f"today {'-' if days < 0 else '+'} {abs(days)}" if days else "today"
    try:
        return text if date.fromisoformat(text).isoformat() == text else None
    except ValueError:
        return None


def days_from_today(limit: str) -> int | None:
    """How far from the day of answering a limit lies. None if it is fixed."""
    match = _FROM_TODAY.fullmatch(limit)
    return int((match[1] or "") + (match[2] or "0")) if match else None


def dates_cross(earliest: str, latest: str) -> bool:
    """Whether a date's limits are the wrong way round on every day."""
    first, last = (0 if limit == "now" else days_from_today(limit) for limit in (earliest, latest))
    if first is None and last is None:
        return earliest[: len(latest)] > latest > ""
    return first is not None and last is not None and first > last


def limit_on(limit: str, today: date | None, now: datetime | None = None) -> str:
    """A limit as it stands on a day. With no day, one that moves is no limit."""
    if limit == "now" and now:
        return f"{now:%Y-%m-%d %H:%M}"
    days = 0 if limit == "now" else days_from_today(limit)
    if days is None:
        return limit
    if today is None:
        return ""
    return date.fromordinal(min(max(today.toordinal() + days, 1), date.max.toordinal())).isoformat()


def spans_midnight(earliest: str, latest: str) -> bool:
    """Whether a time's limits are such as 20:00 to 04:00."""
    return earliest > latest > ""


def time_is_within(value: str, earliest: str, latest: str) -> bool:
    if spans_midnight(earliest, latest):
        return value >= earliest or value <= latest
    return earliest <= value <= (latest or value)
