"""The pass over visits whose `review_at` has come. Any number of processes may run it at once."""

import logging
import math
import time
from datetime import datetime, timedelta
from functools import cache

from django.db import transaction
from django.db.models import Prefetch
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.jobs.mail.models import Mail
from epro.jobs.turns import give_way
from epro.outreach.emails import REDATED
from epro.outreach.messages import queue_message
from epro.outreach.models import Call, Letter, Message
from epro.outreach.planning import Plan, plan_for
from epro.outreach.timetable import Timetable, obstacle, with_context
from epro.studies.models import Visit
from epro.studies.setup.study_versions import versions_for

BATCH = 100
AFTER_A_FAULT = timedelta(minutes=15)

logger = logging.getLogger(__name__)


def review_due(seconds: float = math.inf) -> None:
    """Review the visits that are due for it, starting no new batch after `seconds`."""
    end, versions = time.monotonic() + seconds, cache(versions_for)
    while time.monotonic() < end and (visits := _due()):
        for visit in visits:
            timetable, began = Timetable(visit, timezone.now()), time.monotonic()
            try:
                _carry_out(plan_for(timetable, versions(visit.study_id)), timetable)
            except Exception:
                logger.exception("Visit %d could not be reviewed", visit.pk)
                _claim(visit, timetable.now + AFTER_A_FAULT)
            if len(visits) == BATCH:
                give_way(began)


def _due() -> list[Visit]:
    due = Visit.objects.filter(review_at__lte=timezone.now())
    # The ids first: with nothing due, the pass is one look at an index.
    ids = list(due.order_by("review_at").values_list("pk", flat=True)[:BATCH])
    if not ids:
        return []
    messages = Prefetch("messages", Message.objects.select_related("mail"))
    return list(with_context(due.filter(pk__in=ids)).prefetch_related(messages, "letters", "calls"))


@transaction.atomic
def _carry_out(plan: Plan, timetable: Timetable) -> None:
    visit = timetable.visit
    if plan.message:
        visit.participant.locked()  # the order in which every action takes its locks
    if not _claim(visit, plan.review_at):
        return
    _drop_lapsed(timetable, over=plan.over)
    if plan.message:
        queue_message(SYSTEM, timetable)
    task = {"study_id": visit.study_id, "day": timetable.today}
    if plan.letter:
        Letter.objects.get_or_create(visit=visit, round=timetable.round, defaults=task)
    if plan.call:
        Call.objects.get_or_create(visit=visit, round=timetable.round, attempt=1, defaults=task)


def _claim(visit: Visit, next_review: datetime | None) -> bool:
    """Claims the visit for a plan made without a lock, which stands only if nobody has reviewed or changed it since."""
    return bool(Visit.objects.filter(pk=visit.pk, review_at=visit.review_at).update(review_at=next_review))


def _drop_lapsed(timetable: Timetable, *, over: bool) -> None:
    """Drops whatever was still to do about dates that have passed or changed. What was done stays."""
    visit, current = timetable.visit, None if over else timetable.round
    lapsed = [each for each in visit.messages.all() if each.round != current and each.mail.state != Mail.State.SENT]
    if lapsed:
        cause = obstacle(visit, timetable.today) if over else REDATED
        Mail.objects.filter(pk__in=[each.mail_id for each in lapsed]).cancel(cause)
    if letters := [each.pk for each in visit.letters.all() if each.round != current and not each.printed_at]:
        Letter.objects.filter(pk__in=letters, printed_at=None).delete()
    if calls := [each.pk for each in visit.calls.all() if each.round != current and not each.outcome]:
        Call.objects.filter(pk__in=calls, outcome="").delete()
