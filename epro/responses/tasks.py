from django.db import transaction

from epro.batching import batched
from epro.jobs.queue import enqueue
from epro.jobs.registry import HEAVY, URGENT, job, periodic
from epro.responses.alerts.notices import remind_due
from epro.responses.models import Response
from epro.responses.results.caseload import follow_rules
from epro.responses.results.scoring import score_responses
from epro.responses.sources.rereading import reread
from epro.studies.models import Participant, Study

# Short transactions: a patient whose row is locked, or who shares SQLite's one writer, hardly waits.
BATCH = 200


# However long a fault lasts, scoring is tried again each hour: nothing else would ask for it.
@job("responses.score", queue=URGENT, max_attempts=100_000)
def score_submitted(*, response_ids: list[int]) -> None:
    for start in range(0, len(response_ids), BATCH):
        score_responses(set(response_ids[start : start + BATCH]))


@job("responses.reread")
@transaction.atomic
def follow_sources(*, participant_ids: list[int]) -> None:
    """Queues the scoring of these participants' responses whose sources have changed, and marks them as waiting."""
    rows = Participant.everyone.filter(pk__in=participant_ids).select_related("study", "site", "contact")
    people = {each.pk: each for each in rows.select_for_update(of=["self"], no_key=True).order_by("pk")}
    if stale := sorted(reread(people)):
        for ids in batched(stale):
            Response.objects.filter(pk__in=ids).update(scored_at=None)
        enqueue(score_submitted, response_ids=stale)


@periodic("alerts.remind", seconds=30, direct=True)
def remind_of_alerts() -> None:
    remind_due()


@periodic("caseload.check", seconds=300, queue=HEAVY)
def check_caseloads() -> None:
    """After an upgrade or a new definition, this has caseloads in order before anyone opens them."""
    for study in Study.objects.all():
        follow_rules(study)
