"""Queueing invitations and reminders, by the timetable or at a coordinator's word."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.jobs.mail.composers import Email
from epro.jobs.mail.models import Mail
from epro.jobs.mail.outbox import post
from epro.outreach.addresses import address_problem, base_url
from epro.outreach.emails import REPLACED, email_for, visit_message, why_unwanted
from epro.outreach.models import Message
from epro.outreach.timetable import SHOWN_NOT_SENT, Timetable, obstacle, with_context
from epro.studies.models import Text, Visit
from epro.studies.staff.access import Permission, require

# A second press of the button within this time is taken for the same one.
SAME_REQUEST = timedelta(minutes=10)


@dataclass
class Tally:
    """How a bulk action went: the number done, and the number left out for each reason."""

    done: int = 0
    left_out: Counter[str] = field(default_factory=Counter)


def queue_message(actor: Actor, timetable: Timetable, *, by_staff: bool = False) -> None:
    """Queues a message within a transaction, in place of the visit's unsent ones: an invitation, until one has gone."""
    visit = timetable.visit
    earlier = list(Message.objects.filter(visit=visit).select_related("mail"))
    invited = any(each.round == timetable.round and each.mail.state == Mail.State.SENT for each in earlier)
    kind = Text.Kind.REMINDER if invited else Text.Kind.INVITATION
    step = f"staff-{len(earlier)}" if by_staff else timetable.current_step
    key = f"visit:{visit.pk}:{timetable.round}:{step}"
    if unsent := [each.mail_id for each in earlier if each.mail.state != Mail.State.SENT and each.mail.key != key]:
        Mail.objects.filter(pk__in=unsent).cancel(REPLACED)
    mail = post(visit_message, key=key, bulk=not by_staff, visit_id=visit.pk, mail_key=key)
    # A step cancelled by a pause or an opt-out keeps its row, and goes once that is over.
    if mail.state == Mail.State.CANCELLED:
        Mail.objects.filter(pk=mail.pk).try_again()
    message = next((each for each in earlier if each.mail_id == mail.pk), None) or Message(
        mail=mail, study_id=visit.study_id, visit=visit, round=timetable.round, by_staff=by_staff
    )
    message.kind, message.day = kind, timetable.today
    message.save()
    record(actor, Entry("message.queued", visit.participant, message, new={"visit": visit.key, "kind": kind}))


def send_now(*, actor: Actor, visits: Iterable[Visit]) -> Tally:
    """Queues each visit's message in a transaction of its own, so that a long list keeps no patient waiting."""
    if problem := address_problem():
        raise Refused(problem)
    tally = Tally()
    for visit in visits:
        if reason := _send_now(actor, visit):
            tally.left_out[reason] += 1
        else:
            tally.done += 1
    return tally


@transaction.atomic
def _send_now(actor: Actor, visit: Visit) -> str:
    timetable = _locked(actor, visit)
    participant = timetable.visit.participant
    if participant.is_test:
        return SHOWN_NOT_SENT
    if reason := obstacle(timetable.visit, timetable.today):
        return reason
    if not participant.contact.email:
        return "The participant has no email address."
    recent = Message.objects.filter(
        visit__in=participant.visits.unfinished(), by_staff=True, mail__created_at__gt=timetable.now - SAME_REQUEST
    )
    if recent.exclude(mail__state__in=[Mail.State.FAILED, Mail.State.CANCELLED]).exists():
        return "One was asked for in the last ten minutes."
    Visit.objects.filter(pk=visit.pk).review_soon()
    queue_message(actor, timetable, by_staff=True)
    return ""


@transaction.atomic
def retry_message(*, actor: Actor, message: Message) -> None:
    timetable = _locked(actor, message.visit)
    if reason := why_unwanted(message, timetable) or address_problem():
        raise Refused(reason)
    if not Mail.objects.filter(pk=message.mail_id, state=Mail.State.FAILED).try_again():
        raise Refused("Only a message that has failed can be tried again.")
    record(actor, Entry("message.retried", timetable.visit.participant, message))


def read_message(*, actor: Actor, message: Message, fallback_url: str = "") -> Email:
    """The message as it would be written today. It shows the personal link, so the reading is recorded."""
    participant = message.visit.participant
    require(actor, Permission.COORDINATE, participant)
    record(actor, Entry("message.viewed", participant, message))
    return email_for(message.visit, message.kind, base_url(fallback_url))


def _locked(actor: Actor, visit: Visit) -> Timetable:
    require(actor, Permission.COORDINATE, visit.participant.locked())
    return Timetable(with_context(Visit.objects.all()).get(pk=visit.pk), timezone.now())
