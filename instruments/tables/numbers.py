"""Numbers as they are written in different countries."""

import math
import re
import unicodedata

from instruments.tables.problems import CellError


def _written_with(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_NOTATIONS = {".": _written_with(".", ","), ",": _written_with(",", ".")}


def number_readings(text: str, decimal_mark: str = ".") -> list[int | float]:
    """Every number that a cell could mean: none, one, or two for the likes of 1,234.

    The table's own decimal mark is always a decimal mark. The other one may be that too, or may group thousands. A
    percentage is the number that it shows: 70% is 70.
    """
    if any(character.isdigit() and not character.isdecimal() for character in text):
        return []  # normalising would turn 3² into 32
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").removesuffix("%").rstrip()
    marks = [mark for mark, notation in _NOTATIONS.items() if notation.fullmatch(text)]
    if decimal_mark in marks and decimal_mark in text:
        marks = [decimal_mark]
    numbers = {float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", ".")) for mark in marks}
    return [int(number) if number.is_integer() else number for number in sorted(numbers) if math.isfinite(number)]


def read_number(text: str, decimal_mark: str = ".") -> int | float:
    """The one number in a cell, or else `CellError`. Pass the table's `decimal_mark`."""
    readings = number_readings(text, decimal_mark)
    if not readings:
        raise CellError("This is not a number.")
    if len(readings) > 1:
        raise CellError(f"This could be {readings[0]} or {readings[1]}. Write it without a thousands separator.")
    return readings[0]
