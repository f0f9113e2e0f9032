"""The languages that a patient can choose between, and their choice."""

import copy

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Pack, Version
from epro.errors import Refused
from epro.queries import Prepared
from epro.responses.entry.agenda import agenda, next_entries
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.consent import needs_consent, text_to_show


def languages_for(participant: Participant) -> list[str]:
    """The languages in which the patient can be asked all that is still to come. It is empty unless there are two."""
    study = participant.study
    is_running = participant.study_state in (Study.State.LIVE, Study.State.PAUSED) and not study.locked_at
    if not (is_running and participant.status == Participant.Status.ACTIVE and _any_pack()):
        return []
    versions = _still_to_ask(participant)
    found = [code for code, _ in settings.LANGUAGES if _can_ask(versions, _speaking(participant, code))]
    if len(found) > 1 and needs_consent(participant):
        found = [code for code in found if text_to_show(_speaking(participant, code))]
    return found if len(found) > 1 else []


@transaction.atomic
def switch_language(*, actor: Actor, participant: Participant, language: str) -> None:
    """Changes the language of the patient's pages and mail, at their own word. A draft with answers keeps its own."""
    participant = participant.locked()
    if actor != participant.actor:
        raise PermissionDenied
    if language == participant.language:
        return
    if language not in languages_for(participant):
        raise Refused("The questionnaires cannot be given in that language.")
    old, new = {"language": participant.language}, {"language": language}
    participant.language = language
    participant.revision += 1
    participant.save(update_fields=["language", "revision"])
    participant.visits.review_soon()
    record(actor, Entry("participant.changed", participant, participant, old, new))


@Prepared
def _any_pack() -> QuerySet[Pack, tuple[int]]:
    return Pack.objects.filter(number__isnull=False).values_list("pk")[:1]


def _still_to_ask(participant: Participant) -> set[Version]:
    today = participant.today()
    return {entry.version for entry in next_entries(participant)} | {
        each.version
        for visit, questionnaires in agenda(participant).items()
        for each in questionnaires
        if not each.completed_by
        if visit.state != Visit.State.MISSED and not each.is_submitted and (each.response or visit.closes_on >= today)
    }


def _speaking(participant: Participant, language: str) -> Participant:
    supposed = copy.copy(participant)
    supposed.language = language
    return supposed


def _can_ask(versions: set[Version], participant: Participant) -> bool:
    """Whether nothing would be held back. Their second language may fill gaps, but cannot stand in for everything."""
    wordings = {version: wording_for(version, participant) for version in versions}
    used = {version.worded(wording.pack).language for version, wording in wordings.items()}
    return participant.language in used and not any(wording.lack for wording in wordings.values())
