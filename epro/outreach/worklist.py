"""What outreach leaves for a coordinator to do. Each row has its `visit`, with the participant and timepoint."""

from typing import TypeVar

from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.lookups import IsNull
from django.utils import timezone

from epro.jobs.mail.models import Mail
from epro.outreach.models import Approach, Call, Letter, Message
from epro.studies.access import Access
from epro.studies.models import Participant, Study, Visit

A = TypeVar("A", bound=Approach)


def calls_to_make(access: Access) -> QuerySet[Call]:
    return _still_wanted(access, Call.objects.filter(outcome="", due_at__lte=timezone.now()))


def failed_messages(access: Access) -> QuerySet[Message]:
    """`mail.cause` says why each failed."""
    return _still_wanted(access, Message.objects.filter(mail__state=Mail.State.FAILED).select_related("mail"))


def letters_to_print(access: Access) -> QuerySet[Letter]:
    return _still_wanted(access, Letter.objects.filter(printed_at=None), participant__contact__email="")


def within(access: Access, rows: QuerySet[A]) -> QuerySet[A]:
    """Those at the actor's sites."""
    rows = rows.filter(study=access.study)
    if access.site_ids is not None:
        rows = rows.filter(visit__participant__site__in=access.site_ids)
    return rows.select_related("visit__timepoint", "visit__participant__site", "visit__participant__contact")


def _still_wanted(access: Access, rows: QuerySet[A], **conditions: str) -> QuerySet[A]:
    """The scheduler removes those whose window has closed or moved."""
    if access.study.state != Study.State.LIVE or access.study.locked_at:
        return rows.none()
    visit = Visit.objects.unfinished().filter(
        pk=OuterRef("visit"), participant__status=Participant.Status.ACTIVE, participant__opted_out=False, **conditions
    )
    # Asked row by row. Given a join, PostgreSQL reads every visit to count a few hundred.
    wanted = within(access, rows).filter(IsNull(Subquery(visit.order_by().values("pk")), False))
    return wanted.order_by("day", "pk")
