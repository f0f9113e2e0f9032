"""Reading a value as a number or as words."""

import re
from fractions import Fraction

from instruments.numbers import Exact, exact, latin_digits, written

MAX_WORDS = 10_000

_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


class Typed(str):
    """Free text, in which someone may have typed a number in their own way: `1,5`, `٣`."""

    __slots__ = ("needed_from",)
    needed_from: str
    """The id that it is the value of, if a score must not do without it."""

    def __new__(cls, text: str, needed_from: str = "") -> "Typed":
        typed = super().__new__(cls, text)
        typed.needed_from = needed_from
        return typed


class NotANumber(Exception):
    """A score tried to count words. Leaving them out would give a wrong number that looks right."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


def number_in(value: object) -> Exact | None:
    if type(value) is not Typed:
        return exact(value)
    text = latin_digits(value).strip()
    return None if _COULD_BE_THOUSANDS.fullmatch(text) else exact(text.replace(",", "."))


def as_number(value: object) -> Exact | None:
    """The number to calculate with, or None. Raises NotANumber for words that a score needs."""
    if type(value) is not Typed:
        return exact(value)
    number = number_in(value)
    if number is None and value.needed_from:
        raise NotANumber(value.needed_from)
    return number


def as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list | tuple):
        return ", ".join(map(as_text, value))
    return written(value) if isinstance(value, int | float | Fraction) else str(value)
