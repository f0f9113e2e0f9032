"""Locking a study's data, and unlocking it."""

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.responses.models import Response
from epro.responses.tasks import score_submitted
from epro.studies.models import Study
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import begin_edit
from epro.studies.tasks import review_study

TRIES = 5


def lock_study(*, actor: Actor, study: Study, reason: str = "") -> Study:
    """Locks the study once pending scores are done. Call it outside a transaction, so patients do not wait for them."""
    require(actor, Permission.SET_UP, study)
    unscored = Response.objects.submitted().filter(participant__study=study, scored_at=None)
    for _ in range(TRIES):
        score_submitted(response_ids=list(unscored.values_list("pk", flat=True)))
        with transaction.atomic():
            study = Study.objects.select_for_update().get(pk=study.pk)  # waits for changes that are under way
            if study.locked_at:
                raise Refused("The study is already locked.")
            if not unscored.exists():
                study = begin_edit(actor, study)
                record(actor, Entry("study.locked", study, study, reason=reason))
                study.locked_at = timezone.now()
                study.save(update_fields=["locked_at"])
                return study
    raise Refused("Answers are arriving faster than they can be scored. Pause the study, then lock it.")


@transaction.atomic
def unlock_study(*, actor: Actor, study: Study, reason: str) -> Study:
    study = begin_edit(actor, study)
    if not study.locked_at:
        raise Refused("The study is not locked.")
    if not reason.strip():
        raise Refused("Give a reason.")
    study.locked_at = None
    study.save(update_fields=["locked_at"])
    review_study(study)
    record(actor, Entry("study.unlocked", study, study, reason=reason))
    return study
