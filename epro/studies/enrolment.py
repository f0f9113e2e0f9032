"""Enrolling participants: one from a form, or thousands from a table, all or none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db import IntegrityError, transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.access import Permission, require
from epro.studies.models import Arm, Contact, Participant, Site, Study, Visit
from epro.studies.scheduling import planned_visits, timepoints_of

CONTACT_FIELDS = ("name", "email", "phone", "address", "birth_date")


@dataclass(frozen=True, kw_only=True)
class Enrolment:
    code: str
    start_date: date
    site: Site
    arm: Arm | None = None
    time_zone: str = ""
    language: str = "en"
    attributes: Mapping[str, str] = field(default_factory=dict)
    name: str = ""
    email: str = ""
    phone: str = ""
    address: str = ""
    birth_date: date | None = None


@transaction.atomic
def enrol(*, actor: Actor, study: Study, people: Sequence[Enrolment]) -> list[Participant]:
    access = require(actor, Permission.COORDINATE, study)
    if study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so nobody can be enrolled.")
    identifying = dict(study.attributes.values_list("key", "identifying"))
    for person in people:
        access.require(Permission.COORDINATE, person.site.pk)
        _check(study, person, identifying)
    participants = [_participant(study, person, identifying) for person in people]
    try:
        with transaction.atomic():
            Participant.objects.bulk_create(participants)
    except IntegrityError:
        which = f"The code {people[0].code} is" if len(people) == 1 else "One of these codes is"
        raise Refused(f"{which} already in use in this study.") from None
    Contact.objects.bulk_create(
        Contact(
            participant=participant,
            attributes={key: value for key, value in person.attributes.items() if value and identifying[key]},
            **{name: getattr(person, name) for name in CONTACT_FIELDS},
        )
        for participant, person in zip(participants, people, strict=True)
    )
    timepoints = timepoints_of(study)
    Visit.objects.bulk_create(visit for each in participants for visit in planned_visits(each, timepoints))
    record(actor, *(entry for participant in participants for entry in _entries(participant)))
    return participants


def _check(study: Study, person: Enrolment, attributes: Mapping[str, bool]) -> None:
    if person.site.study_id != study.pk or (person.arm and person.arm.study_id != study.pk):
        raise Refused(f"The site or arm of {person.code} belongs to another study.")
    if unknown := person.attributes.keys() - attributes.keys():
        raise Refused(f"The study has no attribute '{min(unknown)}'.")


def _participant(study: Study, person: Enrolment, identifying: Mapping[str, bool]) -> Participant:
    return Participant(
        study=study,
        site=person.site,
        arm=person.arm,
        code=person.code,
        start_date=person.start_date,
        time_zone=person.time_zone,
        language=person.language,
        attributes={key: value for key, value in person.attributes.items() if value and not identifying[key]},
    )


def _entries(participant: Participant) -> Iterator[Entry]:
    facts = {name: getattr(participant, name) for name in ("code", "start_date", "time_zone", "language", "attributes")}
    yield Entry("participant.enrolled", participant, participant, new=facts | {"site": participant.site.key})
    contact = {name: value for name in (*CONTACT_FIELDS, "attributes") if (value := getattr(participant.contact, name))}
    if contact:
        yield Entry("contact.recorded", participant, participant, new=contact, identifying=True)
    # An event of its own, so that the trail can be read without learning the arm.
    if participant.arm:
        yield Entry("arm.allocated", participant, participant, new={"arm": participant.arm.key})
