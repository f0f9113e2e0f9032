"""How to type a number, a date or a time, in the page's language, for a patient whose answer could not be taken."""

from collections.abc import Sequence
from datetime import date

from django.utils import formats
from django.utils.translation import gettext as _

from instruments.cleaning import MAX_LINE


def date_in_words(day: str) -> str:
    # Translators: how a date is written, in Django's letters for day, month and year.
    return formats.date_format(date.fromisoformat(day), _("j F Y"))


def moment_in_words(moment: str) -> str:
    """A date, with its time if it has one."""
    day, _space, time = moment.partition(" ")
    return _("%(date)s at %(time)s") % {"date": date_in_words(day), "time": time} if time else date_in_words(day)


def number_advice(least: str, most: str, *, whole: bool) -> str:
    if least and most:
        words = (
            _("Enter a whole number from %(least)s to %(most)s.")
            if whole
            else _("Enter a number from %(least)s to %(most)s.")
        )
    elif least:
        words = _("Enter a whole number, %(least)s or more.") if whole else _("Enter a number, %(least)s or more.")
    elif most:
        words = _("Enter a whole number, %(most)s or less.") if whole else _("Enter a number, %(most)s or less.")
    else:
        words = _("Enter a whole number, in figures.") if whole else _("Enter a number, in figures.")
    return words % {"least": least, "most": most}


def figures_advice(unit: str) -> str:
    if unit:
        return _("Use figures only. The unit is: %(unit)s.") % {"unit": unit}
    return _("Use figures only.")


def ambiguity_advice(readings: Sequence[str]) -> str:
    if len(readings) == 1:
        return _("Did you mean %(number)s? If so, please type it like that.") % {"number": readings[0]}
    words = _("Did you mean %(large)s or %(small)s? Please type it again in one of those ways.")
    return words % {"large": readings[0], "small": readings[1]}


def date_advice(earliest: str, latest: str) -> str:
    if earliest and latest:
        words = _("Enter a date from %(earliest)s to %(latest)s.")
    elif earliest:
        words = _("Enter a date on or after %(earliest)s.")
    else:
        words = _("Enter a date on or before %(latest)s.")
    return words % {"earliest": earliest and moment_in_words(earliest), "latest": latest and moment_in_words(latest)}


def duration_advice(least: str, most: str) -> str:
    if least and most:
        words = _("Enter a length of time from %(least)s to %(most)s.")
    elif least or most:
        words = _("Enter %(least)s or more.") if least else _("Enter %(most)s or less.")
    else:
        words = _("Enter a whole number in each box, in figures.")
    return words % {"least": least, "most": most}


def line_advice(kind: str) -> str:
    if kind == "email":
        return _("Enter an email address, such as name@example.org.")
    if kind == "phone":
        return _("Enter a telephone number in figures, with its area code.")
    return _("Keep to one line of no more than %(most)s characters.") % {"most": MAX_LINE}


def alone_advice(label: str) -> str:
    return _("“%(answer)s” cannot go with another answer. Please remove one of them.") % {"answer": label}


def time_advice(earliest: str, latest: str) -> str:
    if earliest and latest:
        words = _("Enter a time from %(earliest)s to %(latest)s.")
    elif earliest:
        words = _("Enter a time, %(earliest)s or later.")
    elif latest:
        words = _("Enter a time, %(latest)s or earlier.")
    else:
        words = _("Enter a time in hours and minutes, such as 14:30.")
    return words % {"earliest": earliest, "latest": latest}
