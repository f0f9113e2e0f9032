"""A timepoint's timing in words."""

from django.template.defaultfilters import pluralize

from epro.studies.models import Timepoint
from epro.studies.schedule.windows import window_days


def when(timepoint: Timepoint) -> str:
    text = f"After {_span(timepoint.offset, timepoint.unit)}" if timepoint.offset else "On the start date"
    if timepoint.occurrences > 1:
        every = _span(timepoint.interval, timepoint.unit).removeprefix("1 ")
        text += f", then every {every}, {timepoint.occurrences} visits in all"
    days = window_days(timepoint)
    return f"{text}; open for {_span(days, 'days')}" if days else f"{text}; open on the day only"


def _span(count: int, unit: str) -> str:
    return f"{count} {unit.removesuffix('s')}{pluralize(count)}"
