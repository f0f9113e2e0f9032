"""A stored answer as staff read it. Files and rules keep the stored form."""

from datetime import datetime

from epro.web.dates import shown_date
from instruments.definition import Item

# A unit is free text in any language, so only these are known to lose their "s": "ms" and "fois" do not.
_PLURALS = frozenset(
    {"seconds", "minutes", "hours", "days", "nights", "weeks", "months", "years", "times", "visits", "attacks"}
    | {"episodes", "tablets", "pills", "doses", "puffs", "units", "drinks", "cups", "cigarettes", "steps", "points"}
    | {"falls", "metres", "meters", "miles", "litres", "liters", "pounds", "kilograms", "degrees"}
)


def answer_text(item: Item, value: object) -> str:
    if item.type in ("date", "datetime") and isinstance(value, str):
        return moment_text(value)
    if item.type == "number" and value == 1 and not item.is_duration:
        return f"1 {unit_for(item, 1)}".rstrip()
    return item.describe(value)


def unit_for(item: Item, number: float | None) -> str:
    """The unit that follows this number: "1 day a week", but "2 days a week"."""
    first, space, rest = item.unit.partition(" ")
    return f"{first[:-1]}{space}{rest}" if number == 1 and first.lower() in _PLURALS else item.unit


def moment_text(stored: str) -> str:
    """A stored date, or date and time, with its month named. Any other text is left as it is."""
    try:
        moment = datetime.fromisoformat(stored)
    except ValueError:
        return stored
    day = shown_date(moment)
    return {f"{moment:%Y-%m-%d}": day, f"{moment:%Y-%m-%d %H:%M}": f"{day}, {moment:%H:%M}"}.get(stored, stored)
