"""Dates as staff read them. The month is named, because 03/04 means two things."""

from datetime import date, datetime


def shown_date(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def shown_time(moment: datetime) -> str:
    """A date and time in the moment's own time zone, which is named."""
    return f"{shown_date(moment)}, {moment:%H:%M %Z}"
