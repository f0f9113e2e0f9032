"""Attributes that are read from another form or from the participant's details."""

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal

from instruments.numbers import plain, total
from instruments.rounding import display

if TYPE_CHECKING:
    from instruments.definition import Instrument

Detail = Literal["age", "birth_date", "start_date", "site", "arm", "language", "known_as"]
IDENTIFYING_DETAILS = ("birth_date", "known_as")


@dataclass(frozen=True, slots=True, kw_only=True)
class Origin:
    """Where an attribute is read: an item or score of a form, or else a detail."""

    form: str = ""
    item: str = ""
    at: str = ""
    """`latest`, `same_visit`, `first`, or a timepoint's key."""
    detail: Detail | Literal[""] = ""


class _Unknown(Enum):
    UNKNOWN = "unknown"


UNKNOWN = _Unknown.UNKNOWN
"""The value of an attribute that a file does not give. A missing one is known to be blank; this may be anything."""


def label_key(name: str) -> str:
    """Where an attribute's words are kept, beside its value. No attribute's id has a colon."""
    return f"{name}:label"


def weight_key(name: str) -> str:
    """Where what an attribute's option counts for is kept, for `value()`."""
    return f"{name}:value"


def attribute_of(key: str) -> str:
    return key.partition(":")[0]


def carried(name: str, source: "Instrument", item_id: str, value: Any) -> dict[str, Any]:
    """What an attribute takes from another form's answer or score: the value, with its words and weight."""
    values = {name: value}
    if value is None:
        return values
    words = str(value)
    if item := source.items.get(item_id):
        words = item.describe(value)
        weights = {option.code: option.value for option in item.options}
        if weights:
            weight = total(weights.get(code) or 0 for code in value) if isinstance(value, list) else weights.get(value)
            if weight != value:
                values[weight_key(name)] = None if weight is None else plain(weight)
    elif item_id in source.scores and not isinstance(value, str):
        words = display(value, source.scores[item_id].decimals)
    if words != str(value):
        values[label_key(name)] = words
    return values
