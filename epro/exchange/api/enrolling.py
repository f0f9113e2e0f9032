"""Enrolling one person, in a way that is safe to repeat."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django import forms
from pydantic import Field

from epro.errors import Refused
from epro.exchange.api.doubts import Confirm, Notice, settle, warnings_of
from epro.exchange.api.gate import Caller, refuse_any
from epro.exchange.api.shapes import Body, Day
from epro.exchange.api.tokens.scopes import Scope
from epro.studies.models import Participant
from epro.studies.participants.detail_fields import detail_fields, enrolment_from, without_no_value
from epro.studies.participants.details import details_of
from epro.studies.participants.doubtful_people import doubtful_newcomer
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.enrolment import CONTACT_FIELDS, enrol
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, is_randomised
from epro.studies.staff.access import Access

_EXAMPLE = {"code": "P-001", "start_date": "2027-03-25", "attributes": {"medication": "Examplamide"}}


class NewContact(Body):
    name: str | None = None
    known_as: str | None = Field(None, description="Shown in emails' subjects and on their first page.")
    email: str | None = None
    phone: str | None = None
    address: str | None = None
    birth_date: Day | None = None


class NewParticipant(Body, json_schema_extra={"examples": [_EXAMPLE]}):
    code: str = Field(min_length=1, max_length=64, description="The participant's number in the study.")
    start_date: Day = Field(description="Visits are counted from this date.")
    site: str | None = Field(None, description="A site's key. Needed if the token reaches more than one.")
    arm: str | None = Field(None, description="An arm's key. Not in a randomised study.")
    language: str | None = Field(None, description="Such as `es`. English unless given.")
    fallback_language: str | None = Field(None, description="Another that they can answer in.")
    time_zone: str | None = Field(None, description="Such as `Europe/London`. The site's unless given.")
    attributes: dict[str, str] = Field(default_factory=dict, description="By the keys of the study's attributes.")
    contact: NewContact | None = None
    confirm: Confirm


def enrol_once(caller: Caller, asked: NewParticipant) -> tuple[Participant, bool]:
    """The participant, and whether this call enrolled them."""
    person, is_new, _ = enrol_with_warnings(caller, asked)
    return person, is_new


def enrol_with_warnings(caller: Caller, asked: NewParticipant) -> tuple[Participant, bool, list[Notice]]:
    """The participant, whether this call enrolled them, and the warnings, which a repeated call is given again."""
    access = caller.access
    identifying = dict(access.study.attributes.values_list("key", "identifying"))
    refuse_any("invalid", dict(_strangers(access, asked, identifying)))
    given = (
        asked.model_dump(exclude={"attributes", "contact", "confirm"}) | dict(asked.contact or {}) | asked.attributes
    )
    given = {name: value for name, value in given.items() if value}
    if any(identifying.get(name, name in CONTACT_FIELDS) for name in given):
        caller.require(Scope.IDENTIFY)  # or a repeated call could test guesses at someone's name
    places = {name: f"contact.{name}" for name in CONTACT_FIELDS} | {name: f"attributes.{name}" for name in identifying}
    details, emptied = _checked(access, given, places)
    found = [*doubtful_newcomer(access, details), *map(_emptied, emptied)]
    doubts = [replace(doubt, field=places.get(doubt.field, doubt.field)) for doubt in found]
    warnings = warnings_of(doubts, asked.confirm)

    namesakes = access.study.participants.select_related("site", "arm", "contact").filter(code=details["code"])
    if not namesakes.exists():
        settle(doubts, asked.confirm)
        people, confirmed = [enrolment_from(details)], [doubt for doubt in found if doubt.kind in asked.confirm]
        try:
            (person,) = enrol(actor=access.actor, study=access.study, people=people, confirmed={0: confirmed})
        except Refused:
            if not namesakes.exists():  # otherwise the same call got there first
                raise
        else:
            return person, True, warnings
    person = namesakes.get()
    differences = _differences(access, person, {name: details[name] for name in given if name not in emptied})
    refuse_any("conflict", {places.get(name, name): cause for name, cause in differences})
    return person, False, warnings


def _strangers(access: Access, asked: NewParticipant, attributes: dict[str, bool]) -> Iterator[tuple[str, str]]:
    for name in asked.attributes:
        if name not in attributes:
            yield f"attributes.{name}", f"The study has no such attribute. It has: {', '.join(attributes) or 'none'}."
    if asked.contact and asked.contact.known_as and "known_as" in attributes:
        yield "contact.known_as", "This study has an attribute of that name, so give it among the attributes."
    if asked.arm and is_randomised(access.study):
        yield "arm", NO_CHOSEN_ARM
    elif asked.arm and not access.study.arms.exists():
        yield "arm", "This study has no arms."


def _checked(access: Access, given: dict[str, Any], places: dict[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The details, and the names of those that were sent as the likes of `NA`."""
    details, problems, emptied = {}, {}, []
    for name, field in detail_fields(access).items():
        value = given.get(name, "")
        try:
            if value and isinstance(value, str) and not without_no_value(field, value) and name != "code":
                value = ""
                emptied.append(name)
            details[name] = field.clean(value)
        except forms.ValidationError as error:
            advice = [getattr(field, "advice", "")] if not value else []
            problems[places.get(name, name)] = " ".join(error.messages + advice)
    refuse_any("invalid", problems)
    return details, emptied


def _emptied(name: str) -> Doubt:
    message = "This is how programs write that there is no value, so it was taken as left out."
    return Doubt(Grade.UNLIKELY, "left_empty", name, message)


def _differences(access: Access, person: Participant, details: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """What differs from the stored details. As with a file, unsent ones are ignored: they may have been added since."""
    if not access.participants().filter(pk=person.pk).exists():
        yield "code", "This code is in use at a site that is not one of yours."
        return
    stored = details_of(person) | {"time_zone": person.zone.key}
    for name, value in details.items():
        if value != stored.get(name, ""):
            yield name, "This code is already enrolled, with another value here."
