"""Applying a change to all of a study's visits. A large one is done in short turns, so that no patient waits."""

import time
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from epro.audit.actors import SYSTEM, Actor
from epro.batching import batched
from epro.jobs.queue import enqueue, report_progress
from epro.jobs.registry import HEAVY, job
from epro.jobs.turns import give_way
from epro.studies.models import Participant, Study, Visit
from epro.studies.models.visit import VisitQuerySet
from epro.studies.participants.enrolment import held
from epro.studies.schedule.rescheduling import replan
from epro.studies.setup.changes import discard

AT_ONCE = 200
"""The most participants that one transaction replans."""
REVIEWED_AT_ONCE = 10_000
"""The most visits that one transaction marks for the scheduler."""
WHILE_LOCKED = timedelta(minutes=10)


def is_large(study: Study) -> bool:
    return _everyone(study)[AT_ONCE:].exists()


def _everyone(study: Study) -> QuerySet[Participant]:
    """An enrolment made in error follows the schedule too, so that it can be restored and holds no timepoint back."""
    return Participant.everyone.filter(study=study)


def replan_study(*, actor: Actor, study: Study, reason: str, removing: int | None = None) -> None:
    """Replans a study's visits, as part of the transaction that changes the schedule.

    `removing` is a timepoint to discard once its visits go.
    """
    if is_large(study):
        enqueue(replan_in_turns, study_id=study.pk, reason=reason, removing=removing)
    else:
        replan(actor=actor, participants=_everyone(study).order_by("pk"), reason=reason)
        _discard_if_unused(actor, study, removing)


@job("studies.replan", queue=HEAVY)
def replan_in_turns(*, study_id: int, reason: str, removing: int | None) -> None:
    """Replans a study in turns. Each rereads the schedule, so it can be repeated and cannot undo a later change."""
    study = Study.objects.get(pk=study_id)
    total, done, last = _everyone(study).count(), 0, 0
    while True:
        began = time.monotonic()
        with transaction.atomic():
            study = held(study)
            if study.locked_at:
                later = timezone.now() + WHILE_LOCKED
                enqueue(replan_in_turns, run_after=later, study_id=study_id, reason=reason, removing=removing)
                return
            if not (batch := list(_everyone(study).filter(pk__gt=last).order_by("pk")[:AT_ONCE])):
                _discard_if_unused(SYSTEM, study, removing)
                return
            replan(actor=SYSTEM, participants=batch, reason=reason)
        done, last = done + len(batch), batch[-1].pk
        report_progress(done, max(done, total))
        give_way(began)


def review_study(study: Study, site_id: int | None = None) -> None:
    """Has the scheduler look again at every unfinished visit. Part of the transaction that calls for it."""
    visits = _unfinished(study.pk, site_id)
    if visits[REVIEWED_AT_ONCE:].exists():
        enqueue(review_in_turns, study_id=study.pk, site_id=site_id)
    else:
        visits.review_soon()


@job("studies.review", queue=HEAVY)
def review_in_turns(*, study_id: int, site_id: int | None) -> None:
    for batch in batched(sorted(_unfinished(study_id, site_id).values_list("pk", flat=True))):
        began = time.monotonic()
        Visit.objects.filter(pk__in=batch).review_soon()
        give_way(began)


def _unfinished(study_id: int, site_id: int | None) -> VisitQuerySet:
    visits = Visit.objects.unfinished().filter(study=study_id).order_by()
    return visits if site_id is None else visits.filter(participant__site=site_id)


def _discard_if_unused(actor: Actor, study: Study, timepoint_id: int | None) -> None:
    """Discards a timepoint unless, meanwhile, one of its visits was begun or it was given something to ask."""
    unused = study.timepoints.filter(visits=None, assignments=None)
    if timepoint_id is not None and (timepoint := unused.filter(pk=timepoint_id).first()):
        discard(actor, study, timepoint)
