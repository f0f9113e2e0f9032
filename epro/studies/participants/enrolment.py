"""Enrolling participants: one from a form, or thousands from a table, all or none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db import IntegrityError, transaction

from epro.audit.actors import Actor
from epro.audit.staging import Staging
from epro.audit.trail import Entry
from epro.batching import batched
from epro.errors import Refused
from epro.jobs.queue import report_progress
from epro.studies.models import Arm, Contact, Participant, Site, Study
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, Allocator
from epro.studies.participants.search import keywords_of
from epro.studies.schedule.windows import planned_visits, timepoints_of
from epro.studies.staff.access import Access, Permission, require

CONTACT_FIELDS = ("name", "email", "phone", "address", "birth_date", "known_as")


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    code: str
    start_date: date
    site: Site
    arm: Arm | None = None
    time_zone: str = ""
    language: str = "en"
    fallback_language: str = ""
    attributes: Mapping[str, str] = field(default_factory=dict)
    name: str = ""
    email: str = ""
    phone: str = ""
    address: str = ""
    birth_date: date | None = None
    known_as: str = ""


def enrol(
    *,
    actor: Actor,
    study: Study,
    people: Sequence[Enrolment],
    confirmed: Mapping[int, Sequence[Doubt]] | None = None,
    on_stored: Callable[[list[Participant]], None] | None = None,
) -> list[Participant]:
    """Enrols people. Call it outside a transaction, and the slow part of a large intake holds no lock.

    `confirmed` is for the trail: by position in `people`, the doubts that the actor has said are no mistake.
    `on_stored` is called last in the transaction that stores them.
    """
    doubts = {people[at].code: each for at, each in (confirmed or {}).items()}
    intake = _Intake(actor, Study.objects.get(pk=study.pk), people, doubts)
    with transaction.atomic():
        study = held(study)
        if not intake.is_current(study):
            intake = _Intake(actor, study, people, doubts)
        intake.publish()
        if on_stored:
            on_stored(intake.participants)
    return intake.participants


def held(study: Study) -> Study:
    """A fresh copy of the study. Until the transaction ends, nobody else can change its set-up or draw an arm."""
    return Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def check_enrolling(study: Study) -> None:
    if study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so nobody can be enrolled.")


def check_placing(access: Access, site: Site, arm: Arm | None) -> None:
    access.require(Permission.COORDINATE, site.pk)
    if site.study_id != access.study.pk or (arm and arm.study_id != access.study.pk):
        raise Refused("The site or arm belongs to another study.")


def split_attributes(values: Mapping[str, str], identifying: Mapping[str, bool]) -> tuple[dict[str, str], ...]:
    """The attributes kept with the participant, and those kept with the contact details. Empty ones are not kept."""
    if unknown := values.keys() - identifying.keys():
        raise Refused(f"The study has no attribute '{min(unknown)}'.")
    return tuple({key: text for key, text in values.items() if text and identifying[key] == kind} for kind in (0, 1))


def allocation_entry(participant: Participant, arm: Arm, *, randomised: bool) -> Entry:
    """An allocation's own entry, so that the rest of the trail can be read without learning the arm."""
    new = {"arm": arm.key, "randomised": True} if randomised else {"arm": arm.key}
    return Entry("arm.allocated", participant, participant, new=new)


def _with_known_as_attribute(person: Enrolment) -> Enrolment:
    """An attribute that had the key `known_as` before the detail existed keeps it, in forms and files alike."""
    return replace(person, known_as="", attributes={"known_as": person.known_as, **person.attributes})


class _Intake:
    """Everything that enrolling these people would store."""

    def __init__(
        self, actor: Actor, study: Study, people: Sequence[Enrolment], confirmed: Mapping[str, Sequence[Doubt]]
    ) -> None:
        self._confirmed = confirmed
        self._access = require(actor, Permission.COORDINATE, study)
        check_enrolling(study)
        self._identifying = dict(study.attributes.values_list("key", "identifying"))
        self._timepoints = timepoints_of(study)
        # Read again, as a site may have adopted an amendment since the caller loaded it.
        self._amendments = {} if study.follows_uploads else dict(study.sites.values_list("pk", "amendment"))
        self._allocator = Allocator.of(study)
        self._staging = Staging()
        self.participants: list[Participant] = []
        for batch in batched(people):
            report_progress(len(self.participants), len(people))
            self._stage(batch)

    def is_current(self, study: Study) -> bool:
        before = self._access.study
        same_study = (study.revision, study.state) == (before.revision, before.state)
        return same_study and (self._allocator is None or self._allocator.is_current())

    def publish(self) -> None:
        try:
            self._staging.publish()
        except IntegrityError:
            taken = set(self._access.study.participants.values_list("code", flat=True))
            for participant in self.participants:
                if participant.code in taken:
                    raise Refused(f"The code {participant.code} is already in use in this study.") from None
                taken.add(participant.code)
            raise
        if self._allocator:
            self._allocator.save()

    def _stage(self, people: Sequence[Enrolment]) -> None:
        if "known_as" in self._identifying:
            people = [_with_known_as_attribute(person) for person in people]
        attributes = [split_attributes(person.attributes, self._identifying) for person in people]
        participants = [self._participant(person, plain) for person, (plain, _) in zip(people, attributes, strict=True)]
        self._staging.add(participants)
        contacts = [
            Contact(participant=each, attributes=private, **{name: getattr(person, name) for name in CONTACT_FIELDS})
            for each, person, (_, private) in zip(participants, people, attributes, strict=True)
        ]
        self._staging.add(contacts)
        self._staging.add([keyword for each in participants for keyword in keywords_of(each)])
        self._staging.add([visit for each in participants for visit in planned_visits(each, self._timepoints)])
        self._staging.record(self._access.actor, (entry for each in participants for entry in self._entries(each)))
        self.participants += participants

    def _participant(self, person: Enrolment, attributes: dict[str, str]) -> Participant:
        check_placing(self._access, person.site, person.arm)
        person.site.amendment = self._amendments.get(person.site.pk, person.site.amendment)
        own = ("site", "arm", "code", "start_date", "time_zone", "language", "fallback_language")
        participant = Participant(
            study=self._access.study, attributes=attributes, **{name: getattr(person, name) for name in own}
        )
        if self._allocator:
            if person.arm:
                raise Refused(NO_CHOSEN_ARM)
            participant.arm = self._allocator.draw(participant)
        return participant

    def _entries(self, participant: Participant) -> Iterator[Entry]:
        names = ("code", "start_date", "time_zone", "language", "fallback_language", "attributes")
        facts = {name: getattr(participant, name) for name in names} | {"site": participant.site.key}
        yield Entry("participant.enrolled", participant, participant, new=facts)
        contact = participant.contact
        if known := {name: value for name in (*CONTACT_FIELDS, "attributes") if (value := getattr(contact, name))}:
            yield Entry("contact.recorded", participant, participant, new=known, identifying=True)
        yield from confirmation_entries(participant, participant, self._confirmed.get(participant.code, ()))
        if participant.arm:
            yield allocation_entry(participant, participant.arm, randomised=self._allocator is not None)
