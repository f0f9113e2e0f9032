"""Start dates and dates of birth that are probably slips."""

from datetime import date

from epro.studies.participants.doubts import Doubt, Grade, in_words, time_between

_YEAR = 366
_OLDEST, _VERY_OLD = 122, 105


def doubtful_start(start_date: date, today: date) -> list[Doubt]:
    """A start date more than a year ahead, or more than two years ago, is unlikely."""
    if -2 * _YEAR <= (start_date - today).days <= _YEAR:
        return []
    when = f"{time_between(start_date, today)} {'from now' if start_date > today else 'ago'}"
    return [
        Doubt(Grade.UNLIKELY, "start_far_away", "start_date", f"The start date, {in_words(start_date)}, is {when}.")
    ]


def doubtful_birth(birth_date: date | None, start_date: date) -> list[Doubt]:
    """Nobody starts before birth, or older than anyone has lived. To start under 1 or over 105 is unlikely."""
    if birth_date is None:
        return []
    if birth_date > start_date:
        message = f"The date of birth is after the start date, {in_words(start_date)}."
        return [Doubt(Grade.MUST_ASK, "born_after_start", "birth_date", message)]
    age = start_date.year - birth_date.year - (start_date.timetuple()[1:3] < birth_date.timetuple()[1:3])
    if 1 <= age <= _VERY_OLD:
        return []
    message = f"The date of birth makes them {f'{age} years' if age else 'less than a year'} old at the start date."
    if age > _OLDEST:
        return [Doubt(Grade.MUST_ASK, "impossible_age", "birth_date", message)]
    return [Doubt(Grade.UNLIKELY, "unlikely_age", "birth_date", message)]


def doubtful_details(start_date: date, birth_date: date | None, today: date) -> list[Doubt]:
    """The doubts about the dates of someone who is about to be enrolled. It makes no query."""
    return doubtful_start(start_date, today) + doubtful_birth(birth_date, start_date)
