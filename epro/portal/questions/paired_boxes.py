"""An answer that is typed in two boxes: a date with its time, or a duration. Both are named by the item's id."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from instruments.definition import Item
from instruments.numbers import latin_digits, written


class Box(NamedTuple):
    label: str
    type: str
    value: str


class PairedBoxes(forms.TextInput):
    """Gives both boxes' texts as a tuple. `item.html` draws them."""

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        typed = data.getlist(name) if hasattr(data, "getlist") else [data.get(name)]
        return tuple(str(each).strip() for each in typed) if len(typed) == 2 else data.get(name)


def is_paired(item: Item) -> bool:
    return item.type == "datetime" or item.is_duration


def boxes(item: Item, value: Any) -> list[Box]:
    """The two boxes, holding what was typed in them or a stored answer."""
    if item.type == "datetime":
        day, time = value if isinstance(value, tuple) else str(value or "").partition(" ")[::2]
        return [Box(_("Date"), "date", day), Box(_("Time"), "time", time)]
    if isinstance(value, int | float):
        value = tuple(map(written, divmod(value, 60)))
    large, small = value if isinstance(value, tuple) else ("", value or "")
    labels = (_("Hours"), _("Minutes")) if item.format == "hours_minutes" else (_("Minutes"), _("Seconds"))
    return [Box(labels[0], "text", large), Box(labels[1], "text", small)]


def joined(item: Item, first: str, second: str) -> str | int:
    """The one answer that the two boxes make, still to be checked against the item's limits."""
    if not (first or second):
        return ""
    if item.type == "datetime":
        if not (first and second):
            raise forms.ValidationError(_("Enter both the date and the time."), code="invalid")
        return f"{first} {second}"
    # Not decimals: 1.30 hours is as often meant for an hour and a half.
    large, small = (latin_digits(each) or "0" for each in (first, second))
    if not all(re.fullmatch("[0-9]{1,9}", each) for each in (large, small)):
        raise forms.ValidationError(_("Enter a whole number in each box, in figures."), code="invalid")
    if int(large) and int(small) >= 60:
        words = _("Enter a number from 0 to 59 under “%(box)s”.")
        raise forms.ValidationError(words % {"box": boxes(item, None)[1].label}, code="invalid")
    return 60 * int(large) + int(small)


def duration_in_words(item: Item, value: float) -> str:
    large, small = divmod(round(value), 60)
    first, second = (_hours, _minutes) if item.format == "hours_minutes" else (_minutes, _seconds)
    return " ".join(filter(None, [first(large) if large else "", second(small) if small or not large else ""]))


def _hours(count: int) -> str:
    return ngettext("%(count)s hour", "%(count)s hours", count) % {"count": count}


def _minutes(count: int) -> str:
    return ngettext("%(count)s minute", "%(count)s minutes", count) % {"count": count}


def _seconds(count: int) -> str:
    return ngettext("%(count)s second", "%(count)s seconds", count) % {"count": count}
