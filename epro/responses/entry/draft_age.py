"""How long a draft stays current: a diary entry lapses, and a visit's draft outlives its recall period."""

from datetime import datetime, timedelta

from django.utils import timezone

from epro.catalogue.versions import definitions_of
from epro.responses.models import Response

SITTING = timedelta(hours=1)
"""A patient who has done nothing for this long has left."""
DAY = timedelta(days=1)
"""How long a diary entry stays open, and the shortest recall period."""
DEFAULT_RECALL_DAYS = 14


def is_recent(moment: datetime | None) -> bool:
    """Whether the moment belongs to the present sitting."""
    return moment is not None and timezone.now() - moment < SITTING


def lapses_at(entry: Response) -> datetime:
    """When a diary's draft stops taking answers. It never does so while the patient is answering."""
    return max(entry.started_at + DAY, entry.saved_at + SITTING)


def has_lapsed(response: Response) -> bool:
    """Whether this is a diary's draft whose time is up. An empty one is about nothing yet, so it never is."""
    is_begun = response.visit_id is None and not response.is_submitted and bool(response.answers)
    return is_begun and timezone.now() >= lapses_at(response)


def recall_period(instrument: str, study_id: int | None = None) -> timedelta:
    """The period of the newest definition that states one, so that it reaches drafts of older versions too."""
    stated = (each.recall_days for each in definitions_of(instrument, study_id) if each.recall_days)
    return timedelta(days=next(stated, DEFAULT_RECALL_DAYS))


def may_be_outdated(draft: Response) -> bool:
    """Whether a visit's draft has answers that could be older than a recall period. It makes no query."""
    return draft.visit_id is not None and bool(draft.answers) and timezone.now() - draft.started_at > DAY


def is_outdated(draft: Response) -> bool:
    """Whether a visit's draft was begun longer ago than its questions look back."""
    return may_be_outdated(draft) and timezone.now() - draft.started_at > recall_period(
        draft.instrument, draft.participant.study_id
    )


def awaits_choice(draft: Response) -> bool:
    """Whether the patient has yet to choose, in this sitting, between an outdated draft and a fresh start."""
    return not is_recent(draft.continued_at) and is_outdated(draft)
