"""All the doubts about one person's details, as a form or the API asks them."""

from collections.abc import Collection, Mapping
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from epro.studies.models import Participant
from epro.studies.participants.details import details_of
from epro.studies.participants.doubtful_details import doubtful_birth, doubtful_code, doubtful_details, mangled_number
from epro.studies.participants.doubts import Doubt
from epro.studies.participants.duplicates import faint_likeness, likely_duplicates
from epro.studies.staff.access import Access


def doubtful_newcomer(access: Access, details: Mapping[str, Any]) -> list[Doubt]:
    """The doubts about enrolling someone. `details` are as `detail_fields` cleans them."""
    today = timezone.localdate(timezone=ZoneInfo(details["time_zone"] or details["site"].time_zone))
    return [
        *_likeness(access, details),
        *doubtful_code(details["code"]),
        *doubtful_details(details["start_date"], details["birth_date"], today),
        *_doubtful_phone(details),
    ]


def doubtful_change(access: Access, participant: Participant, changes: Mapping[str, Any]) -> list[Doubt]:
    """The doubts that a change of details raises. What was already so is not asked again."""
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


def _doubtful_phone(details: Mapping[str, Any]) -> list[Doubt]:
    return mangled_number("phone", "telephone number", details["phone"])
