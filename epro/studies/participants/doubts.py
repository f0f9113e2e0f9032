"""What is found wrong with data on its way in, short of refusing it outright. Every way in asks the same questions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto

from django.db.models import Model

from epro.audit.trail import Entry
from epro.studies.models import Participant

CONFIRMED = "doubt.confirmed"


class Grade(StrEnum):
    MUST_ASK = auto()
    """It cannot be true, or could mean two things. Nothing is stored until someone says that it is meant."""
    UNLIKELY = auto()
    """The browser asks about it. A command or the API warns, and goes on."""


@dataclass(frozen=True)
class Doubt:
    grade: Grade
    kind: str
    """A fixed name for the cause, such as `same_person`, by which many rows' doubts can be grouped."""
    field: str
    """The detail or column in doubt."""
    message: str
    """The cause, in a sentence. It holds no stored name or date of birth, and does not say how to settle the doubt."""

    @property
    def must_ask(self) -> bool:
        return self.grade == Grade.MUST_ASK

    @property
    def identifying(self) -> bool:
        """Whether the message tells something of who they are: their age, or whose details they share."""
        return self.field == "birth_date" or self.kind in ("before_birth", "same_person", "similar_person")


def confirmation_entries(participant: Participant, subject: Model, doubts: Iterable[Doubt]) -> Iterator[Entry]:
    """The trail's note of each doubt that someone was shown, and said was no mistake."""
    for doubt in doubts:
        yield Entry(CONFIRMED, participant, subject, new={doubt.kind: doubt.message}, identifying=doubt.identifying)


def in_words(day: date) -> str:
    """A date with its month named, which shows up a day and month that changed places."""
    return f"{day.day} {day:%B} {day.year}"


def time_between(one: date, other: date) -> str:
    """Roughly how far apart two dates are, such as `3 days`, `5 months` or `10 years`."""
    days = abs((one - other).days)
    if days < 61:
        return "1 day" if days == 1 else f"{days} days"
    return f"{round(days / 30.44)} months" if days < 700 else f"{round(days / 365.25)} years"
