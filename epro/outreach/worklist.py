"""What outreach leaves for a coordinator to do. Each row has its `visit`, with the participant and timepoint."""

from typing import TypeVar

from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.db.models.lookups import IsNull
from django.utils import timezone

from epro.jobs.mail.models import Mail
from epro.outreach.models import Approach, Call, Letter, Message
from epro.studies.models import Participant, Study, Visit
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.staff.access import Access

A = TypeVar("A", bound=Approach)
WITH_VISIT = ("visit__timepoint", "visit__participant__site", "visit__participant__contact")


def calls_to_make(access: Access) -> QuerySet[Call]:
    calls = Call.objects.filter(study=access.study, outcome="", due_at__lte=timezone.now())
    return _still_wanted(access, calls.order_by("day", "pk"))


def failed_messages(access: Access) -> QuerySet[Message]:
    """The failed messages in the order they failed, which is that of the mail's index. `mail.cause` says why."""
    # Told the messages' study, SQLite would go through all that it has ever sent.
    failed = Message.objects.filter(mail__state=Mail.State.FAILED).order_by("mail__send_after")
    return _still_wanted(access, failed.select_related("mail"))


def letters_to_print(access: Access) -> QuerySet[Letter]:
    letters = Letter.objects.filter(study=access.study, printed_at=None)
    return _still_wanted(access, letters.order_by("day", "pk"), participant__contact__email="")


def about(visits: QuerySet[Visit], rows: QuerySet[A]) -> QuerySet[A]:
    """A list's rows for a few visits. It starts from the visits: given a filter, SQLite would read the whole list."""
    found = rows.model._default_manager.filter(Exists(rows.filter(pk=OuterRef("pk"))), visit__in=visits)
    mail = ["mail"] if rows.model is Message else []
    return found.select_related(*WITH_VISIT, *mail).order_by(*rows.query.order_by)


def within(access: Access, rows: QuerySet[A]) -> QuerySet[A]:
    """The rows of the actor's study and sites."""
    rows = rows.filter(study=access.study)
    if access.site_ids is not None:
        rows = rows.filter(visit__participant__site__in=access.site_ids)
    return rows.select_related(*WITH_VISIT)


def _still_wanted(access: Access, rows: QuerySet[A], **conditions: str) -> QuerySet[A]:
    """The rows still to do in the actor's study and sites. The scheduler removes those of closed or moved windows."""
    if access.study.state != Study.State.LIVE or access.study.locked_at:
        return rows.none()
    visits = for_patients(access.study, access.visits().unfinished())
    visit = visits.filter(
        pk=OuterRef("visit"), participant__status=Participant.Status.ACTIVE, participant__opted_out=False, **conditions
    )
    # Asked row by row. Given a join, PostgreSQL reads every visit to count a few hundred.
    return rows.filter(IsNull(Subquery(visit.order_by().values("pk")), False)).select_related(*WITH_VISIT)
