"""Another system's limits on a date or a time, as an item's keys."""

from collections.abc import Callable

from instruments.dates_and_times import dates_cross, read_date_limit, read_datetime_limit, read_time
from instruments.formats.drafts import Keys
from instruments.formats.ranks import Rank

_READERS: dict[str, tuple[Callable[[str], str | None], str]] = {
    "date": (read_date_limit, "today or a year-month-day"),
    "time": (read_time, "hours and minutes"),
    "datetime": (read_datetime_limit, "now, today or a year-month-day with its time"),
}


def span_keys(kind: str, earliest: str, latest: str, say: Callable[[str], None]) -> Keys:
    """The limits that can be read, as `min` and `max`. `say` reports each that cannot."""
    read, form = _READERS[kind]
    keys = {}
    for key, end, text in (("min", "earliest", earliest), ("max", "latest", latest)):
        if limit := read(text):
            keys[key] = limit
        elif text:
            say(Rank.CHECKED.of(f"Its {end} {kind} is not {form}, and is not checked."))
    if kind != "time" and dates_cross(keys.get("min", ""), keys.get("max", "")):
        say(Rank.CHECKED.of("Its earliest date is after its latest, so neither is used."))
        return {}
    return keys
