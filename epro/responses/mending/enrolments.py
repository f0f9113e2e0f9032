"""Marking enrolments as made in error, and restoring them. An allocation is kept, and never drawn again."""

from collections.abc import Collection, Iterator, Sequence

from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.errors import Refused
from epro.responses.mending.beginning import admit, hold
from epro.responses.mending.following import settle_alerts
from epro.responses.models import Response
from epro.responses.results.caseload import update_caseload
from epro.studies.models import Participant, Study, Visit
from epro.studies.staff.access import Access
from epro.studies.staff.editing import refuse_test

MARKED, RESTORED = "participant.in_error", "participant.restored"


@transaction.atomic
def mark_in_error(*, actor: Actor, study: Study, participant_ids: Collection[int], reason: str) -> list[int]:
    """Takes participants out of the study, and frees their codes. Returns the ids of those not already marked."""
    done: list[int] = []
    for people in _in_batches(admit(actor, study, reason), participant_ids, in_error=False):
        for each in people:
            refuse_test(each, "Clear them away instead.")
        now, ids = timezone.now(), [each.pk for each in people]
        Participant.objects.filter(pk__in=ids).update(
            status_before=F("status"), status=Participant.IN_ERROR, in_error_at=now
        )
        for each in people:
            each.status_before, each.status, each.in_error_at = each.status, Participant.IN_ERROR, now
        _follow(actor, people, MARKED, reason)
        done += ids
    return done


@transaction.atomic
def restore_enrolments(*, actor: Actor, study: Study, participant_ids: Collection[int], reason: str) -> list[int]:
    """Restores those that are still marked, and returns their ids. If a code has been used again, it restores none."""
    done: list[int] = []
    for people in _in_batches(admit(actor, study, reason), participant_ids, in_error=True):
        ids, codes = [each.pk for each in people], [each.code for each in people]
        if taken := study.participants.filter(code__in=codes).order_by("code").first():
            raise Refused(
                f"The code {taken.code} has since been given to another enrolment, so nothing was restored. "
                "Change the code of one of the two first."
            )
        try:
            Participant.everyone.filter(pk__in=ids).update(
                status=F("status_before"), status_before="", in_error_at=None
            )
        except IntegrityError:
            raise Refused("Two enrolments would have the same code, so nothing was restored.") from None
        for each in people:
            each.status_before, each.status, each.in_error_at = each.status, each.status_before, None
        # The API's clients fetch what was scored since they last looked.
        Response.objects.filter(participant__in=ids).exclude(scored_at=None).update(scored_at=timezone.now())
        _follow(actor, people, RESTORED, reason)
        done += ids
    return done


def _in_batches(access: Access, ids: Collection[int], *, in_error: bool) -> Iterator[list[Participant]]:
    for batch in batched(sorted(set(ids))):
        yield [each for each in hold(access, batch).values() if bool(each.in_error_at) == in_error]


def _follow(actor: Actor, people: Sequence[Participant], action: str, reason: str) -> None:
    record(
        actor,
        *(
            Entry(action, each, each, {"status": each.status_before}, {"status": each.status}, reason)
            for each in people
        ),
    )
    Visit.objects.filter(participant__in=people).review_soon()
    settle_alerts([each.pk for each in people])
    update_caseload(people)
