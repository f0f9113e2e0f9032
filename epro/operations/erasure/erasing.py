"""Erasing who a participant is. Their coded answers, scores and dates stay, under their code."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from django.db import transaction
from django.db.models import Prefetch, Q
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.erasures import ERASED, MOVED_ERASED, Values, blank
from epro.audit.models import Event
from epro.audit.trail import Entry, record, subject_of
from epro.catalogue.versions import now_identifying
from epro.errors import Refused
from epro.exchange.models import ImportedChange, RememberedMapping, Upload
from epro.jobs.files.store import remove_files
from epro.jobs.mail.models import Mail
from epro.jobs.models import Job
from epro.jobs.queue import enqueue
from epro.operations.backup.downloads import NO_STUDY
from epro.operations.erasure.scrubbing import scrub
from epro.outreach.models import Call, Letter, Message
from epro.portal.entrance.handovers import end_handovers
from epro.portal.models import Handover
from epro.responses.mending.lineage import MOVED_IN, MOVED_OUT, strays_of
from epro.responses.models import Alert, Attempt, Response
from epro.responses.models.response import ResponseQuerySet
from epro.responses.results.scoring import WORDED
from epro.responses.sources.protection import forget, forget_copies, guarded_in
from epro.studies.models import Contact, Participant
from epro.studies.models.participant import new_link_id
from epro.studies.participants.codes import CODE_CHANGED
from epro.studies.participants.search import reindex
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import begin_participant_edit

NOTE = "Erased."


@transaction.atomic
def erase_identity(*, actor: Actor, participant: Participant, reason: str, free_text: bool = True) -> None:
    """Erases who a participant is. With `free_text`, every answer in words goes too, marked as identifying or not."""
    participant = begin_participant_edit(actor, participant, even_in_error=True)
    require(actor, Permission.SET_UP, participant)
    _check_reason(participant.contact, reason)
    uploads = Upload.objects.filter(study=participant.study_id)
    if uploads.filter(state=Upload.State.IMPORTING, job__in=Job.objects.unfinished()).exists():
        raise Refused("An import is running in this study. Wait for it to finish, then try again.")
    _stop_contact(actor, participant)
    questions = _erase_answers(participant, Response.with_voided.filter(participant=participant), free_text=free_text)
    _erase_strays(actor, participant, free_text=free_text)
    participant.contact = Contact(participant=participant)
    participant.contact.save()
    participant.former_codes.all().delete()  # a code may have been changed because it said who they are
    reindex(participant)
    ImportedChange.objects.filter(participant=participant).delete()
    participant.notes.update(text=NOTE)
    participant.visits.exclude(missed_reason="").update(missed_reason=NOTE)
    participant.reviews.exclude(note="").update(note=NOTE)
    Call.objects.filter(visit__participant=participant).exclude(note="").update(note=NOTE)
    # Any of the study's files may mention them.
    uploads.defer("content", "bad_rows").delete()
    participant.study.imports.update(name="")
    RememberedMapping.objects.filter(study=participant.study_id).delete()
    remove_files(study_id=participant.study_id)
    remove_files(study_id=NO_STUDY)  # a backup that is waiting to be downloaded
    account = blank(participant.place.chain, partial(_redacted, questions, participant.code))
    record(actor, Entry(ERASED, participant, participant, new=account.stored(), reason=reason))
    enqueue(scrub)


def _check_reason(contact: Contact, reason: str) -> None:
    if not reason.strip():
        raise Refused("Give a reason.")
    known = [contact.name, contact.known_as, contact.email, contact.phone, contact.address]
    known += contact.attributes.values()
    if any(len(each) > 3 and each.casefold() in reason.casefold() for each in known):
        raise Refused("The reason is kept, so it must not say who the participant is.")


def _stop_contact(actor: Actor, participant: Participant) -> None:
    participant.erased_at, participant.opted_out = timezone.now(), True
    participant.link_id, participant.link_generation = new_link_id(), participant.link_generation + 1
    participant.save(update_fields=["erased_at", "opted_out", "link_id", "link_generation"])
    end_handovers(actor=actor, participant=participant, ending=Handover.Ending.STOPPED)
    theirs = {"visit__participant": participant}
    Mail.objects.filter(pk__in=Message.objects.filter(**theirs).values("mail")).cancel("Their identity was erased.")
    Letter.objects.filter(printed_at=None, **theirs).delete()
    Call.objects.filter(outcome="", **theirs).delete()


def _erase_strays(actor: Actor, participant: Participant, *, free_text: bool) -> None:
    """Reaches into other records: for their answers that were first stored there, and for the reasons of moves."""
    strays = strays_of(participant)
    for other in sorted({each.participant for each in strays.linked}, key=lambda each: each.pk):
        other = other.locked()
        theirs = Response.with_voided.filter(participant=other, pk__in=[each.pk for each in strays.theirs_elsewhere])
        questions = _erase_answers(other, theirs, free_text=free_text)
        moves = Q(subject__in=[subject_of(each) for each in strays.linked], action__in=(MOVED_OUT, MOVED_IN))
        readers = {each for stray in theirs for each in forget_copies(stray, free_text=free_text)}
        standing = {subject_of(each): dict(each.scores.values_list("key", "text")) for each in readers}
        worded = Q(subject__in=standing.keys() - questions.keys(), action=WORDED)
        redact = partial(_redacted_elsewhere, questions, standing, other.code)
        account = blank(other.place.chain, redact, Q(subject__in=questions) | moves | worded)
        if account.reasons or account.values:
            record(actor, Entry(MOVED_ERASED, other, other, new=account.stored()))


def _erase_answers(participant: Participant, responses: ResponseQuerySet, *, free_text: bool) -> dict[str, set[str]]:
    """Erases the answers, and returns the questions concerned, by the trail's name for each response and alert."""
    private = set(participant.study.attributes.filter(identifying=True).values_list("key", flat=True))
    questions, marked = {}, cache(now_identifying)
    guarding = cache(guarded_in)
    alerts = Alert.with_set_aside.filter(response__in=responses)
    alerts.exclude(note="").update(note=NOTE)
    Attempt.objects.filter(alert__in=alerts).exclude(note="").update(note=NOTE)
    for response in responses.with_definition().prefetch_related(Prefetch("alerts", Alert.with_set_aside.all())):
        items = response.definition.questions.values()
        keys = {item.id for item in items if item.identifying or (free_text and item.type == "text")}
        keys |= response.definition.questions.keys() & marked(response.instrument, participant.study_id)
        answers = _without(response.answers, keys)
        stored = (response.answers, response.attributes, response.sources)
        response.answers = answers
        response.attributes = {key: "" if key in private else value for key, value in response.attributes.items()}
        derived = guarding(response.version.instrument, participant.study_id).erasable(free_text=free_text)
        forget(response, derived)
        keys |= derived
        if (response.answers, response.attributes, response.sources) != stored:
            response.revision += 1
            response.save(update_fields=["answers", "attributes", "sources", "revision"])
        questions[subject_of(response)] = keys
        for alert in response.alerts.all():
            alert.facts = _facts_without(alert.facts, keys)
            alert.worsenings = [_facts_without(facts, keys) for facts in alert.worsenings]
            alert.save(update_fields=["facts", "worsenings"])
            questions[subject_of(alert)] = keys
    return questions


def _redacted_elsewhere(
    questions: Mapping[str, set[str]],
    standing: Mapping[str, Mapping[str, str]],
    code: str,
    event: Event,
    values: Values,
) -> Values:
    """In another's record, a response that read their answers keeps only the text results that it has now."""
    if event.subject in questions or event.subject not in standing:
        return _redacted(questions, code, event, values)
    texts = standing[event.subject]
    return {side: _without(each, {key for key in each if each[key] != texts.get(key)}) for side, each in values.items()}


def _redacted(questions: Mapping[str, set[str]], code: str, event: Event, values: Values) -> Values:
    keys = questions.get(event.subject, set())
    if event.identifying:
        return {side: dict.fromkeys(each) for side, each in values.items()}
    if event.action in ("participant.enrolled", CODE_CHANGED):
        return {side: _without(each, {"code"}) if each.get("code") != code else each for side, each in values.items()}
    if event.action.startswith("answers.") or event.action == WORDED:
        return {side: _without(each, keys) for side, each in values.items()}
    if event.action in ("alert.raised", "alert.worsened"):
        return values | {"new": values["new"] | {"facts": _facts_without(values["new"]["facts"], keys)}}
    return values


def _without(answers: Mapping[str, Any], keys: set[str]) -> dict[str, Any]:
    """The answers with these left unanswered. Their keys stay, or the questions would count as never reached."""
    return {key: None if key in keys else value for key, value in answers.items()}


def _facts_without(facts: list[dict[str, Any]], keys: set[str]) -> list[dict[str, Any]]:
    return [fact | {"value": None} if fact["name"] in keys else fact for fact in facts]
