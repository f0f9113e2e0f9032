"""Writing an invitation or reminder, at the moment that it is sent."""

from datetime import timedelta

from django.template.loader import render_to_string
from django.utils import timezone, translation

from epro.errors import Refused
from epro.jobs.mail.composers import Email, Postponed, Unwanted, composer
from epro.jobs.mail.models import Mail
from epro.outreach.addresses import address_problem, base_url, opt_out_path
from epro.outreach.models import Message
from epro.outreach.timetable import SHOWN_NOT_SENT, Timetable, obstacle, with_context
from epro.outreach.wording import subject_for, wording_for
from epro.studies.models import Text, Visit
from epro.studies.participants.links import link_path

REPLACED = "A later message replaced it."
REDATED = "The visit was given new dates."


def email_for(visit: Visit, kind: str, base: str) -> Email:
    participant = visit.participant
    organisation = participant.organisation
    wording = wording_for(participant.study, Text.Kind(kind), participant.language)
    words = wording.filled(name=participant.contact.name, organisation=organisation, closes=visit.closes_on)
    context = {
        "words": words,
        "organisation": organisation,
        "contact": participant.contact_line,
        "link": base + link_path(participant),
        "opt_out": base + opt_out_path(participant),
    }
    with translation.override(participant.language):
        return Email(
            to=participant.contact.email,
            sender_name=organisation,
            subject=subject_for(participant.addressed_as, words.subject),
            text=render_to_string("outreach/email.txt", context),
            html=render_to_string("outreach/email.html", context),
            headers={
                "List-Unsubscribe": f"<{context['opt_out']}>",
                "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
            },
        )


@composer("outreach.message")
def visit_message(*, visit_id: int, mail_key: str) -> Email:
    """Composes a visit's invitation or reminder. Whatever was true when it was queued is asked again here."""
    message = Message.objects.get(mail__key=mail_key)
    timetable = Timetable(with_context(Visit.objects.all()).get(pk=visit_id), timezone.now())
    if reason := why_unwanted(message, timetable):
        raise Unwanted(reason)
    if not timetable.visit.participant.contact.email:
        raise Refused("The participant has no email address.")
    if problem := address_problem():
        raise Postponed(problem, timetable.now + timedelta(minutes=15))
    asked_for_today = message.by_staff and message.day == timetable.today
    if not asked_for_today:
        if timetable.next_civil_time > timetable.now:
            raise Postponed("It waits for the sending hour where the participant lives.", timetable.next_civil_time)
        _one_a_day(message, timetable)
    return email_for(timetable.visit, message.kind, base_url())


def why_unwanted(message: Message, timetable: Timetable) -> str:
    if timetable.visit.participant.is_test:
        return SHOWN_NOT_SENT
    if reason := obstacle(timetable.visit, timetable.today):
        return reason
    if message.round != timetable.round:
        return REDATED
    return REPLACED if message.day < timetable.current_step else ""


def _one_a_day(message: Message, timetable: Timetable) -> None:
    """Keeps a participant to one message a day, even with two visits open: one link opens everything that is due."""
    unfinished = timetable.visit.participant.visits.unfinished().exclude(pk=message.visit_id)
    others = [each.mail for each in Message.objects.filter(visit__in=unfinished).select_related("mail")]
    sent_at = [mail.finished_at for mail in others if mail.state == Mail.State.SENT and mail.finished_at]
    if timetable.today in map(timetable.date_of, sent_at):
        Message.objects.filter(pk=message.pk).update(merged=True)
        raise Unwanted("A message with the same link had already gone that day.")
    if any(mail.state == Mail.State.SENDING for mail in others):
        # By differing waits, so that two senders do not keep giving way to each other.
        wait = timedelta(seconds=10 + message.pk % 50)
        raise Postponed("Another message to this participant is being sent.", timetable.now + wait)
