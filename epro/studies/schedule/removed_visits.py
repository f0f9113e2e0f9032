"""Visits that the schedule no longer asks for, which stay only because a staff form or a message refers to them.

That is worked out and never stored, so the visit is wanted again if its participant returns to a site that has it.
"""

from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.lookups import IsNull

from epro.studies.models import Assignment, Visit
from epro.studies.schedule.visit_completion import assignments_at, is_staff_only


def is_removed(visit: Visit) -> bool:
    """Whether the patient never began it, and it now gives nothing in any arm that they are or may be in."""
    arm_id = visit.participant.arm_id
    return visit.state == Visit.State.PENDING and not any(
        arm_id is None or each.arm_id in (None, arm_id) for each in assignments_at(visit)
    )


def is_for_patient(visit: Visit) -> bool:
    return not (is_staff_only(visit) or is_removed(visit))


def status_of(visit: Visit, today: date) -> Visit.Status:
    """The visit's status, with the schedule taken into account."""
    return Visit.Status.REMOVED if is_removed(visit) else visit.status(today)


def removed() -> Q:
    """`is_removed` as a condition on visits."""
    return Q(~Exists(given_at_visit()), state=Visit.State.PENDING)


def given_at_visit() -> QuerySet[Assignment]:
    """For a subquery of visits: what each gives at its participant's site, in any arm that they are or may be in."""
    arm, amendment = OuterRef("participant__arm"), OuterRef("participant__site__amendment")
    return Assignment.objects.filter(
        Q(arm=None) | Q(arm=arm) | Q(IsNull(arm, True)),
        Q(until=None) | Q(until__gt=amendment),
        since__lte=amendment,
        timepoint=OuterRef("timepoint"),
    )
