"""Details of a participant that are probably slips."""

import re
from datetime import date

from epro.studies.models import Participant
from epro.studies.participants.doubts import Doubt, Grade, in_words, time_between
from epro.studies.participants.placeholders import is_no_value

_YEAR = 366
_OLDEST, _VERY_OLD = 122, 105
_SMALL_MOVE = 62  # days
_SPREADSHEET_NUMBER = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]+|[0-9]{3,}\.0", re.IGNORECASE)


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


def doubtful_code(code: str) -> list[Doubt]:
    """A code such as `NA` may be someone's initials, or no code at all."""
    if is_no_value(code):
        message = f"The code is “{code}”, which is how programs write that there is no value."
        return [Doubt(Grade.MUST_ASK, "no_value", "code", message)]
    return mangled_number("code", "code", code)


def mangled_number(field: str, label: str, text: str) -> list[Doubt]:
    """Text that a spreadsheet has turned into the likes of `4.477E+11`, losing some of its figures."""
    if not _SPREADSHEET_NUMBER.fullmatch(text):
        return []
    message = f"The {label} looks as if a spreadsheet has rewritten it as a number."
    return [Doubt(Grade.UNLIKELY, "rewritten_number", field, message)]


def doubtful_new_start(participant: Participant, start_date: date, first_answered: date | None) -> list[Doubt]:
    """The doubts about correcting a start date. What was already so with the old date is not asked again."""

    def doubts(day: date) -> list[Doubt]:
        return doubtful_birth(participant.contact.birth_date, day) + _late_start(participant, day, first_answered)

    known = {doubt.kind for doubt in doubts(participant.start_date)}
    found = [doubt for doubt in doubts(start_date) if doubt.kind not in known]
    is_small = abs((start_date - participant.start_date).days) <= _SMALL_MOVE
    if is_small or not doubtful_start(start_date, participant.enrolled_at.date()):
        return found
    return doubtful_start(start_date, participant.today()) + found


def _late_start(participant: Participant, day: date, first_answered: date | None) -> list[Doubt]:
    found, start, died = [], f"The start date, {in_words(day)}, is", participant.status_on
    if participant.status == Participant.Status.DIED and died and day > died:
        message = f"{start} after {participant.code} died, on {in_words(died)}."
        found.append(Doubt(Grade.MUST_ASK, "after_death", "start_date", message))
    if first_answered and (day - first_answered).days > _SMALL_MOVE:
        message = (
            f"{start} {time_between(day, first_answered)} after their first answers, of {in_words(first_answered)}."
        )
        found.append(Doubt(Grade.UNLIKELY, "after_answers", "start_date", message))
    return found
