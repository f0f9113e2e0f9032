"""Another system's limits on a date or a time, as an item's keys."""

from collections.abc import Callable

from instruments.dates_and_times import dates_cross, read_date_limit, read_time
from instruments.formats.drafts import Keys


def span_keys(kind: str, earliest: str, latest: str, say: Callable[[str], None]) -> Keys:
    """The limits that can be read, as `min` and `max`. `say` reports each that cannot."""
    read, form = (read_date_limit, "today or a year-month-day") if kind == "date" else (read_time, "hours and minutes")
    keys = {}
    for key, end, text in (("min", "earliest", earliest), ("max", "latest", latest)):
        if limit := read(text):
            keys[key] = limit
        elif text:
            say(f"Its {end} {kind} is not {form}, and is not checked.")
    if kind == "date" and dates_cross(keys.get("min", ""), keys.get("max", "")):
        say("Its earliest date is after its latest, so neither is used.")
        return {}
    return keys
