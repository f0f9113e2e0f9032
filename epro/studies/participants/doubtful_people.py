"""All the doubts about one person's details, as a form or the API asks them."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from epro.studies.models import Participant
from epro.studies.participants.codes import former_holders
from epro.studies.participants.details import details_of
from epro.studies.participants.doubtful_details import doubtful_birth, doubtful_code, doubtful_details, mangled_number
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.duplicates import Duplicate, faint_likeness, likely_duplicates
from epro.studies.staff.access import Access


def doubtful_newcomer(access: Access, details: Mapping[str, Any]) -> list[Doubt]:
    """The doubts about enrolling someone. `details` are as `detail_fields` cleans them."""
    today = timezone.localdate(timezone=ZoneInfo(details["time_zone"] or details["site"].time_zone))
    return [
        *(_likeness(access, details) or _former_code(access, details)),
        *_enrolled_in_error(access, details),
        *doubtful_code(details["code"]),
        *doubtful_details(details["start_date"], details["birth_date"], today),
        *_doubtful_phone(details),
    ]


def doubtful_change(access: Access, participant: Participant, changes: Mapping[str, Any]) -> list[Doubt]:
    """The doubts that a change of details raises. What was already so is not asked again."""
    if participant.is_test:
        return []
    old = details_of(participant)
    new, found = old | dict(changes), []
    changed = {name for name in changes if new[name] != old.get(name)}
    if changed & {"code", "name", "email", "phone", "birth_date"} and (now := _likeness(access, new, [participant.pk])):
        before = _likeness(access, old, [participant.pk])
        found += [doubt for doubt in now if doubt not in before]
    if "birth_date" in changed:
        found += doubtful_birth(new["birth_date"], new["start_date"])
    return found + (_doubtful_phone(new) if "phone" in changed else [])


def _likeness(access: Access, details: Mapping[str, Any], ignoring: Collection[int] = ()) -> list[Doubt]:
    found = likely_duplicates(access, [details], ignoring=ignoring).get(0)
    found = found or faint_likeness(access, details, ignoring=ignoring)
    return [found] if found else []


def _former_code(access: Access, details: Mapping[str, Any]) -> Iterator[Doubt]:
    """With the same start date too, this is probably an old list being sent again."""
    for holder in former_holders(access, [details["code"]]).get(details["code"], [])[:1]:
        same = holder.start_date == details["start_date"]
        message = f"{holder.code} used to have this code{', and has the same start date' * same}."
        yield Duplicate(Grade.MUST_ASK if same else Grade.UNLIKELY, "former_code", "code", message, holder.code)


def _enrolled_in_error(access: Access, details: Mapping[str, Any]) -> Iterator[Doubt]:
    same = access.everyone().filter(code=details["code"], start_date=details["start_date"], in_error_at__isnull=False)
    if same.exists():
        message = "An enrolment with this code and start date is marked as made in error, and can be restored."
        yield Doubt(Grade.MUST_ASK, "enrolled_in_error", "code", message)


def _doubtful_phone(details: Mapping[str, Any]) -> list[Doubt]:
    return mangled_number("phone", "telephone number", details["phone"])
