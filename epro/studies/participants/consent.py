"""Publishing the information that participants agree to, recording agreement, and the rule that needs it."""

from collections.abc import Iterable, Mapping
from datetime import date

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.queries import Prepared
from epro.studies.models import Consent, ConsentText, ConsentVersion, Participant, Study
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import begin_edit, begin_participant_edit

MOST_CHARACTERS = 50_000
MOST_NAMED = 20


class ConsentNeeded(Refused):
    pass


def lacking_consent(study: Study, participant: str = "pk") -> Q:
    """A filter for participants who lack consent.

    Given the path to the participant, it filters other rows: `lacking_consent(s, "participant")`.
    """
    if not study.requires_consent:
        return Q(pk__in=[])
    oldest_valid = study.consent_versions.filter(ask_again=True).aggregate(number=Max("number"))["number"] or 0
    return ~Q(Exists(Consent.objects.filter(participant=OuterRef(participant), version__number__gte=oldest_valid)))


def needs_consent(participant: Participant) -> bool:
    study = participant.study
    if not study.requires_consent:
        return False
    agreed = _agreed(participant.pk)
    return not agreed or max(agreed) < max(_renewals(study.pk), default=(0,))


def has_consent(participant: Participant) -> bool:
    """Whether the participant has agreed to any version, however old."""
    return bool(_agreed(participant.pk))


@Prepared
def _agreed(participant_id: int) -> QuerySet[Consent, tuple[int]]:
    return Consent.objects.filter(participant=participant_id).values_list("version__number")


@Prepared
def _renewals(study_id: int) -> QuerySet[ConsentVersion, tuple[int]]:
    return ConsentVersion.objects.filter(study=study_id, ask_again=True).values_list("number")


def require_consent(participant: Participant, *, for_staff_form: bool = False) -> None:
    """For a staff form any version will do, as someone who has died or been lost cannot agree again."""
    if needs_consent(participant) and not (for_staff_form and has_consent(participant)):
        raise _needed([participant.code])


def day_for_consent(completed_on: date, completed_by: str) -> date:
    """The day for `without_consent`. A staff form's comes before any renewal, so that any version will do."""
    return date.min if completed_by else completed_on


def without_consent(study: Study, answered: Iterable[tuple[Participant, date]]) -> list[Participant]:
    """The participants who lack consent for the days on which they answered.

    A version that was published after the day is not held against them.
    """
    if not study.requires_consent:
        return []
    pairs = list(answered)
    renewals = list(study.consent_versions.filter(ask_again=True))
    consents = Consent.objects.filter(participant__in={participant.pk for participant, _ in pairs})
    agreed = dict(consents.values_list("participant").annotate(Max("version__number")))

    def oldest_valid(participant: Participant, day: date) -> int:
        in_force = (each for each in renewals if timezone.localdate(each.published_at, participant.zone) <= day)
        return max((each.number for each in in_force), default=1)

    return list(dict.fromkeys(who for who, day in pairs if agreed.get(who.pk, 0) < oldest_valid(who, day)))


def require_consents(study: Study, answered: Iterable[tuple[Participant, date]]) -> None:
    if lacking := without_consent(study, answered):
        raise _needed([participant.code for participant in lacking])


def _needed(codes: list[str]) -> ConsentNeeded:
    more = f" and {len(codes) - MOST_NAMED} more" if len(codes) > MOST_NAMED else ""
    return ConsentNeeded(f"Consent must be recorded first for {', '.join(codes[:MOST_NAMED])}{more}.")


def text_to_show(participant: Participant) -> ConsentText | None:
    """The newest consent text, but only in a language they read: agreeing to anything else would not be informed."""
    version = participant.study.consent_versions.last()
    texts = {text.language: text for text in version.texts.all()} if version else {}
    return texts.get(participant.language) or texts.get(participant.fallback_language)


@transaction.atomic
def publish_version(
    *, actor: Actor, study: Study, texts: Mapping[str, str], ask_again: bool = False, revision: int | None = None
) -> ConsentVersion:
    """Publishes a version of the consent information. `texts` is by language, and an empty one is left out."""
    study = begin_edit(actor, study, revision)
    if study.state == Study.State.CLOSED:
        raise Refused("The study is closed.")
    bodies = {language: "\n".join(body.splitlines()).strip() for language, body in texts.items() if body.strip()}
    if not bodies:
        raise Refused("Write the information in at least one language.")
    for language, body in bodies.items():
        if language not in dict(settings.LANGUAGES):
            raise Refused(f"'{language}' is not one of this installation's languages.")
        if len(body) > MOST_CHARACTERS:
            raise Refused(f"The text in '{language}' is longer than {MOST_CHARACTERS:,} characters.")
    last = study.consent_versions.last()
    if last and not ask_again and bodies == {text.language: text.body for text in last.texts.all()}:
        raise Refused(f"Nothing differs from version {last.number}.")
    version = study.consent_versions.create(number=last.number + 1 if last else 1, ask_again=ask_again and bool(last))
    ConsentText.objects.bulk_create(ConsentText(version=version, language=key, body=bodies[key]) for key in bodies)
    new = {"version": version.number, "ask_again": version.ask_again, "texts": bodies}
    record(actor, Entry("consent.published", study, version, new=new))
    return version


@transaction.atomic
def agree(*, actor: Actor, participant: Participant, text: ConsentText) -> Consent:
    """Records the patient's own agreement to the text that they were shown. Agreeing twice is harmless."""
    participant = _deciding(actor, participant, text)
    given = participant.consents.filter(version=text.version).first()
    return given or _store(actor, participant, text, Consent.Method.ONLINE, participant.today())


@transaction.atomic
def decline(*, actor: Actor, participant: Participant, text: ConsentText) -> None:
    """Records a refusal in the trail alone: they may still change their mind, and only staff withdraw a participant."""
    participant = _deciding(actor, participant, text)
    if not needs_consent(participant):
        raise Refused("Consent has already been given.")
    new = {"version": text.version.number, "language": text.language}
    record(actor, Entry("consent.declined", participant, text.version, new=new))


@transaction.atomic
def record_paper_consent(
    *, actor: Actor, participant: Participant, text: ConsentText, agreed_on: date, revision: int | None = None
) -> Consent:
    participant = begin_participant_edit(actor, participant, revision)
    _check_study(participant, text)
    if agreed_on > participant.today():
        raise Refused("The date of signing cannot be in the future.")
    if participant.consents.filter(version=text.version).exists():
        raise Refused(f"Consent to version {text.version.number} is already recorded.")
    return _store(actor, participant, text, Consent.Method.PAPER, agreed_on)


@transaction.atomic
def remove_paper_consent(*, actor: Actor, consent: Consent, reason: str) -> None:
    """Removes a paper consent that was recorded by mistake. The trail keeps it."""
    participant = begin_participant_edit(actor, consent.participant)
    _check_study(participant)
    if not reason.strip():
        raise Refused("Give a reason.")
    mistaken = participant.consents.filter(pk=consent.pk, method=Consent.Method.PAPER).first()
    if mistaken is None:
        raise Refused("Only consent that was recorded from paper can be removed.")
    record(actor, Entry("consent.removed", participant, mistaken, old=_values(mistaken), reason=reason))
    mistaken.delete()


def _deciding(actor: Actor, participant: Participant, text: ConsentText) -> Participant:
    participant = participant.locked()
    if actor != participant.actor:
        require(actor, Permission.COORDINATE, participant)
        raise Refused("Only the participant can decide. Staff record consent from paper.")
    _check_study(participant, text)
    if participant.status != Participant.Status.ACTIVE:
        raise Refused("The participant is no longer in the study.")
    return participant


def _check_study(participant: Participant, text: ConsentText | None = None) -> None:
    if text and text.version.study_id != participant.study_id:
        raise Refused("That information belongs to another study.")
    if participant.study.state == Study.State.CLOSED:
        raise Refused("The study is closed.")


def _store(actor: Actor, participant: Participant, text: ConsentText, method: Consent.Method, day: date) -> Consent:
    consent = participant.consents.create(
        version=text.version, language=text.language, method=method, agreed_on=day, recorded_by_id=actor.user_id
    )
    record(actor, Entry("consent.given", participant, consent, new=_values(consent)))
    return consent


def _values(consent: Consent) -> dict[str, object]:
    return {
        "version": consent.version.number,
        "language": consent.language,
        "method": consent.method,
        "agreed_on": consent.agreed_on,
    }
