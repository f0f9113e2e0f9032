import contextlib

from django.utils import timezone

from epro.errors import Locked
from epro.jobs.registry import HEAVY, periodic
from epro.responses.entry.draft_age import DAY
from epro.responses.entry.fresh_starts import close_if_lapsed
from epro.responses.models import Response
from epro.studies.models import Participant, Study


@periodic("diaries.lapse", seconds=300, queue=HEAVY)
def close_lapsed_entries() -> None:
    """Closes the diary entries that were left, so that they count even if the patient never comes back."""
    drafts = Response.objects.filter(
        submitted_at=None,
        visit=None,
        started_at__lte=timezone.now() - DAY,
        participant__status=Participant.Status.ACTIVE,
        participant__study__state__in=[Study.State.LIVE, Study.State.PAUSED],
        participant__study__locked_at=None,
    )
    for draft in drafts.exclude(answers={}).only("pk"):
        with contextlib.suppress(Locked):
            close_if_lapsed(response=draft)
