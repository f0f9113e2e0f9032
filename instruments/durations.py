"""Lengths of time, held as a whole number of minutes or of seconds."""

import re
from datetime import time, timedelta
from fractions import Fraction

from instruments.numbers import Exact, latin_digits, written

UNITS = {"hours_minutes": ("h", "min"), "minutes_seconds": ("min", "s")}
"""The larger and the smaller unit of each format. The smaller is the one that is stored."""

_SECONDS = {"h": 3600, "min": 60, "s": 1}
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9])(?:\.0+)?)?")
_AMOUNT = r"[0-9]{1,9}(?:[.,][0-9]{1,2})?"
_SPELT = re.compile(
    rf"(?:(?P<h>{_AMOUNT}) ?(?:h|hrs?|hours?)\.?,? ?(?:and )?)?"
    rf"(?:(?P<min>{_AMOUNT}) ?(?:m|mins?|minutes?)\.?,? ?(?:and )?)?"
    rf"(?:(?P<s>{_AMOUNT}) ?(?:s|secs?|seconds?)\.?)?"
    r"(?P<rest>[0-5][0-9])?"
)


def read_duration(raw: object, form: str) -> Exact | None:
    """A length of time that shows its units, as `1:30` and `1h 30m` do, in the format's smaller unit."""
    larger, smaller = UNITS[form]
    if isinstance(raw, timedelta):
        return Fraction(raw // timedelta(microseconds=1), 1_000_000 * _SECONDS[smaller])
    if not isinstance(raw, str | time):
        return None
    text = " ".join(latin_digits(str(raw)).casefold().split())
    if clock := _CLOCK.fullmatch(text):
        first, second = int(clock[1]), int(clock[2])
        if clock[3] is None:
            return first * 60 + second
        # A spreadsheet turns 1:30 into 01:30:00, whether hours or minutes were meant.
        if larger == "min" and first and clock[3] == "00":
            return None
        return Fraction(first * 3600 + second * 60 + int(clock[3]), _SECONDS[smaller])
    spelt = _SPELT.fullmatch(text)
    if not spelt or not (units := [unit for unit in _SECONDS if spelt[unit]]):
        return None
    # 1.30 h is as often an hour and a half as it is 78 minutes.
    if any(re.search(r"[.,](?!25|50?$|00?$)[0-5][0-9]", spelt[unit]) for unit in units):
        return None
    seconds: Exact = sum(Fraction(spelt[unit].replace(",", ".")) * _SECONDS[unit] for unit in units)
    if spelt["rest"]:  # 1h30
        if units[-1] == "s":
            return None
        seconds += int(spelt["rest"]) * _SECONDS[units[-1]] // 60
    return Fraction(seconds, _SECONDS[smaller])


def as_clock(value: float) -> str:
    """A stored duration as `1:30`."""
    larger, smaller = divmod(round(value), 60)
    return f"{larger}:{smaller:02}"


def in_units(value: float, form: str) -> str:
    """A stored duration as `1 h 30 min`."""
    amounts = zip(divmod(value, 60), UNITS[form], strict=True)
    return " ".join(f"{written(amount)} {unit}" for amount, unit in amounts if amount) or f"0 {UNITS[form][1]}"
