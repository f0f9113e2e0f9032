"""The functions that join, cut and read words. Each gives a missing value in place of an empty text."""

from collections.abc import Callable

from instruments.expressions.values import MAX_WORDS, Typed, as_number, as_text, number_in
from instruments.numbers import Exact


def _giving_words(function: Callable[..., str]) -> Callable[..., str | None]:
    def apply(*values: object) -> str | None:
        text = function(*values)[:MAX_WORDS]
        # A piece of what someone typed is still their typing.
        typed = [value.needed_from for value in values if type(value) is Typed]
        return (Typed(text, typed[0]) if typed else text) or None

    return apply


def _whole(value: object) -> int:
    return max(0, int(as_number(value) or 0))


def _join(separator: object, *values: object) -> str:
    return as_text(separator).join(filter(None, map(as_text, values)))


def _right(text: object, count: object) -> str:
    return as_text(text)[-length:] if (length := _whole(count)) else ""


def _mid(text: object, start: object, count: object = MAX_WORDS) -> str:
    return as_text(text)[first - 1 :][: _whole(count)] if (first := _whole(start)) else ""


def _replace(text: object, old: object, new: object) -> str:
    if not (sought := as_text(old)):
        return as_text(text)
    # Any further replacements would fall past the end of the longest text that is kept.
    most = MAX_WORDS // len(put) + 1 if (put := as_text(new)) else -1
    return as_text(text).replace(sought, put, most)


def _find(sought: object, text: object) -> int:
    return as_text(text).lower().find(as_text(sought).lower()) + 1 if sought is not None else 0


def _number(value: object) -> Exact | None:
    return number_in(Typed(value) if isinstance(value, str) else value)


FUNCTIONS: dict[str, tuple[Callable[..., object], int, int | None]] = {
    "concat": (_giving_words(lambda *values: _join("", *values)), 1, None),
    "join": (_giving_words(_join), 2, None),
    "upper": (_giving_words(lambda text: as_text(text).upper()), 1, 1),
    "lower": (_giving_words(lambda text: as_text(text).lower()), 1, 1),
    "trim": (_giving_words(lambda text: as_text(text).strip()), 1, 1),
    "left": (_giving_words(lambda text, count: _mid(text, 1, count)), 2, 2),
    "right": (_giving_words(_right), 2, 2),
    "mid": (_giving_words(_mid), 2, 3),
    "replace": (_giving_words(_replace), 3, 3),
    "find": (_find, 2, 2),
    "number": (_number, 1, 1),
    "is_number": (lambda value: _number(value) is not None, 1, 1),
    "is_integer": (lambda value: (number := _number(value)) is not None and number.denominator == 1, 1, 1),
}
"""Each function, with the fewest and the most values that it takes."""
