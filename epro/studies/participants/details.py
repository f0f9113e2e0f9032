"""Changing what is known about a participant."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Participant, Study
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.participants.enrolment import CONTACT_FIELDS, allocation_entry, check_placing, held, split_attributes
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, Allocator
from epro.studies.participants.readers import rescore_readers
from epro.studies.participants.search import reindex
from epro.studies.schedule.rescheduling import replan
from epro.studies.staff.access import access_to
from epro.studies.staff.editing import begin_participant_edit

OWN_FIELDS = ("site", "arm", "time_zone", "language", "fallback_language")
Facts = dict[str, dict[str, Any]]


def details_of(participant: Participant) -> dict[str, Any]:
    """A participant's details by the names that forms and files use, with the attributes among the rest."""
    own = {name: getattr(participant, name) for name in ("code", "start_date", *OWN_FIELDS)}
    return {name: getattr(participant.contact, name) for name in CONTACT_FIELDS} | participant.all_attributes | own


@transaction.atomic
def change_details(
    *,
    actor: Actor,
    participant: Participant,
    details: Mapping[str, Any],
    reason: str = "",
    revision: int | None = None,
    confirmed: Sequence[Doubt] = (),
) -> Participant:
    """Changes the named details and keeps the rest. Someone who was waiting for a stratum is randomised now."""
    study = held(participant.study)  # before the participant, as a change of schedule does
    participant = begin_participant_edit(actor, participant, revision)
    before, arm, amendment = _facts(participant), participant.arm, participant.site.amendment
    allocator = None if participant.is_test else Allocator.of(study)
    _assign(participant, details)
    if participant.erased_at and any(_facts(participant)["contact.changed"].values()):
        raise Refused(f"The identity of {participant.code} was erased, so nothing that says who they are can be saved.")
    check_placing(access_to(actor, study), participant.site, participant.arm)
    if allocator and participant.arm != arm:
        raise Refused(NO_CHOSEN_ARM)
    entries = [*_changes(participant, before, reason), *confirmation_entries(participant, participant, confirmed)]
    taking_part = participant.status == Participant.Status.ACTIVE and study.state != Study.State.CLOSED
    if allocator and taking_part and arm is None and (drawn := allocator.draw(participant)):
        participant.arm = drawn
        allocator.save()
        entries.append(allocation_entry(participant, drawn, randomised=True))
    participant.save(update_fields=[*OWN_FIELDS, "attributes"])
    participant.contact.save()
    reindex(participant)
    record(actor, *entries)
    if participant.arm != arm or participant.site.amendment != amendment:
        replan(actor=actor, participants=[participant], reason=reason)
    participant.study.visits.filter(participant=participant).review_soon()
    rescore_readers([participant.pk])
    return participant


def _assign(participant: Participant, details: Mapping[str, Any]) -> None:
    identifying = dict(participant.study.attributes.values_list("key", "identifying"))
    attributes = {key: value for key, value in participant.all_attributes.items() if key in identifying}
    for name, value in details.items():
        if name in OWN_FIELDS or (name in CONTACT_FIELDS and name not in identifying):
            setattr(participant if name in OWN_FIELDS else participant.contact, name, value)
        else:
            attributes[name] = value
    participant.attributes, participant.contact.attributes = split_attributes(attributes, identifying)


def _facts(participant: Participant) -> Facts:
    """A participant's details, grouped by the event that records their change."""
    own = {name: getattr(participant, name) for name in ("time_zone", "language", "fallback_language", "attributes")}
    return {
        "participant.changed": own | {"site": participant.site.key},
        "contact.changed": {name: getattr(participant.contact, name) for name in (*CONTACT_FIELDS, "attributes")},
        "arm.changed": {"arm": participant.arm.key if participant.arm else None},
    }


def _changes(participant: Participant, before: Facts, reason: str) -> Iterator[Entry]:
    for action, after in _facts(participant).items():
        if new := {name: value for name, value in after.items() if value != before[action][name]}:
            old = {name: before[action][name] for name in new}
            yield Entry(action, participant, participant, old, new, reason, identifying=action == "contact.changed")
