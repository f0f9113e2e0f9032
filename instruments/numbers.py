"""Exact numbers. Scores are worked out in fractions, so that no rounding error can carry one across a band's edge."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import cast

Exact = int | Fraction

_MAX_BITS = 1000
_DECIMAL = re.compile(r"[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][+-]?\d{1,2})?", re.ASCII)
# Minus signs and Arabic's decimal separator, and the invisible marks that right-to-left keyboards add.
_SIGNS = str.maketrans("\u2212\u2013\u066b", "--.", "\u200e\u200f\u061c")


def latin_digits(text: str) -> str:
    """The text with the digits and signs of any script as their ASCII forms."""
    if text.isascii():
        return text
    text = text.translate(_SIGNS)
    return "".join(str(unicodedata.decimal(character, character)) for character in text)


def exact(value: object) -> Exact | None:
    """The number that a value stands for, or None. A float means the decimal it prints as: 0.1 is one tenth."""
    if value is None or isinstance(value, int) or type(value) is Fraction:
        return value
    if isinstance(value, float):
        return Fraction(repr(float(value))) if math.isfinite(value) else None
    if isinstance(value, str | Decimal) and _DECIMAL.fullmatch(text := str(value).strip()):
        number = Fraction(text)
        return number.numerator if number.denominator == 1 else number
    return None


def bounded(number: Exact | float) -> Exact:
    """The number, exact while that is cheap, then as near as a float. Raises OverflowError past a float's range."""
    if type(number) is float:
        return Fraction(repr(number))
    top, bottom = number.as_integer_ratio()
    if top.bit_length() > _MAX_BITS or bottom.bit_length() > _MAX_BITS:
        return Fraction(repr(top / bottom))
    # Whole numbers are many times quicker to work with than fractions.
    return top if bottom == 1 else cast(Fraction, number)


def total(numbers: Iterable[Exact]) -> Exact:
    """A sum, `bounded` at each step: the denominators of many fractions would otherwise grow without end."""
    result: Exact = 0
    for number in numbers:
        result += number
        if type(result) is not int:
            result = bounded(result)
    return bounded(result)


def plain(number: Exact) -> int | float:
    """A number as JSON holds it, whole if it is whole."""
    return int(number) if number.denominator == 1 else float(number)


def written(number: Exact | float) -> str:
    """A number in full, with no exponent and no trailing zeros."""
    text = format(Decimal(repr(plain(number) if isinstance(number, Fraction) else number)), "f")
    return text.rstrip("0").rstrip(".") if "." in text else text
