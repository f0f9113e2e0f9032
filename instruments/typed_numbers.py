"""Numbers as people type them. `10.000` is ten thousand in one language and ten in another."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from instruments.errors import AmbiguousNumber, AnswerError
from instruments.items import Item
from instruments.numbers import latin_digits, plain, written


class _Marks(NamedTuple):
    decimal: str
    """The marks that may begin the decimals. The first is the one that is written."""
    thousands: str


# Spanish and Arabic are written both ways, by country. So is any language that is not listed taken to be.
_MARKS = {"en": _Marks(".", ","), "de": _Marks(",", "."), "fr": _Marks(",", "."), "es": _Marks(",.", ",.")}
_EITHER = _Marks(".,", ".,")

_LONGEST = 400  # no stored number is longer
_ARABIC_DECIMAL, _ARABIC_THOUSANDS = "\u066b", "\u066c"
# Arabic's comma and per cent sign, full-width marks, and all that can only part thousands.
_PLAIN = str.maketrans(f"\u060c\u066a\uff0c\uff0e\uff0d'\u2019{_ARABIC_THOUSANDS}", ",%,.-   ")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<group>[ .,])[0-9]{3}(?:(?P=group)[0-9]{3})*)"
    r"(?:(?P<mark>[.,])(?P<decimals>[0-9]*))?"
)
_TWO_WAYS = re.compile(r"[+-]? ?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def read_typed(item: Item, typed: str, languages: Sequence[str]) -> float | None:
    """The answer to store, for someone who has these languages before them. Raises `AnswerError`, and never guesses."""
    text = _tidy(typed)
    if not text:
        return None
    text = _without_unit(text, _tidy(item.unit))
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST else None
    if not (match and (match["whole"] or match["decimals"])) or (match["mark"] and match["mark"] == match["group"]):
        raise AnswerError(item.allowed)
    decimals = match["decimals"] or ""
    number = Fraction(f"{match['sign']}{re.sub('[ .,]', '', match['whole']) or 0}.{decimals or 0}")
    if _TWO_WAYS.fullmatch(text):
        marks = [_Marks(".", "")] if _ARABIC_DECIMAL in typed else [_marks(language) for language in languages]
        number = _settled(item, number, match["mark"], marks)
    elif item.whole and len(decimals) > 1:  # 10,00 may be 10,000 with a figure missed
        raise AnswerError(item.allowed)
    answer: float = item.clean(number)
    return answer


def as_typed(item: Item, number: float, languages: Sequence[str]) -> str:
    """A number in the first language's way, which `read_typed` reads back as the same number."""
    text = written(number).replace(".", _marks(languages[0]).decimal[0])
    with suppress(AnswerError):
        if not _TWO_WAYS.fullmatch(text) or read_typed(item, text, languages) == number:
            return text
    return f"{text}0"  # with four decimals, it cannot be thousands


def _marks(language: str) -> _Marks:
    return _MARKS.get(language.partition("-")[0], _EITHER)


def _tidy(text: str) -> str:
    return " ".join(latin_digits(text).translate(_PLAIN).casefold().split())


def _without_unit(text: str, unit: str) -> str:
    """Drops the item's own unit, or its singular. Any other unit stays, so that pounds are not stored as kilos."""
    for ending in (unit, *(unit[:-cut] for cut in (1, 2) if len(unit) - cut >= 3)):
        if ending and text.endswith(ending):
            return text.removesuffix(ending).rstrip()
    return text


def _settled(item: Item, small: Fraction, mark: str, marks: Sequence[_Marks]) -> Fraction:
    """Decides whether the one mark in `1,234` begins decimals or parts thousands."""
    large = small * 1000
    fitting = [number for number in (large, small) if item.allows(number)]
    groups = [mark in each.thousands for each in marks]
    divides = all(mark in each.decimal for each in marks)
    is_round = small.denominator == 1
    if not fitting or (all(groups) and (item.whole or small not in fitting or (is_round and not divides))):
        return large
    if divides and not item.whole and (large not in fitting or not (any(groups) or is_round)):
        return small
    raise AmbiguousNumber(item.allowed, [plain(number) for number in fitting])
