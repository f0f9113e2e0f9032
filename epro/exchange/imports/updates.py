"""Changing the details of people who are enrolled, from a table, and changing them back."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django import forms
from django.db.models import Min, QuerySet

from epro.audit.actors import Actor
from epro.exchange.imports.plans import written
from epro.exchange.models import Import, ImportedChange
from epro.studies.models import Participant
from epro.studies.participants.details import change_details, details_of
from epro.studies.participants.doubtful_details import doubtful_birth, doubtful_new_start
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.duplicates import TITLES
from epro.studies.participants.search_terms import words_in
from epro.studies.schedule.visits import correct_start_date

MOST = 10_000
REASON = "Updated from a table"
_DATES = ("start_date", "birth_date")


@dataclass
class Update:
    """New values for some of a participant's details, each of which differs from what is stored."""

    participant: Participant
    new: dict[str, Any]
    confirmed: Sequence[Doubt] = ()
    old: dict[str, Any] = field(init=False)

    def __post_init__(self) -> None:
        stored = details_of(self.participant)
        self.old = {name: stored.get(name, "") for name in self.new}

    @property
    def alters_identity(self) -> bool:
        return not self.new.keys().isdisjoint(("name", "email", "phone", "birth_date"))

    def in_words(self, fields: Mapping[str, forms.Field]) -> Iterator[list[str]]:
        for name, value in self.new.items():
            yield [self.participant.code, str(fields[name].label), written(self.old[name]), written(value)]

    def doubts(self) -> Iterator[Doubt]:
        after = details_of(self.participant) | self.new
        if "start_date" in self.new:
            first_answered = self.participant.responses.submitted().aggregate(day=Min("completed_on"))["day"]
            yield from doubtful_new_start(self.participant, after["start_date"], first_answered)
        if "birth_date" in self.new:
            yield from doubtful_birth(after["birth_date"], after["start_date"])
        # A column that was sorted by itself gives everyone another's name.
        if (old := set(words_in(self.old.get("name", ""))) - TITLES) and old.isdisjoint(words_in(self.new["name"])):
            message = f"{self.participant.code} would get a wholly different name."
            yield Doubt(Grade.MUST_ASK, "another_person", "name", message)

    def apply(self, actor: Actor, reason: str) -> None:
        """Makes the change, unless the record has been edited since it was read."""
        person, confirmed, revision = self.participant, self.confirmed, self.participant.revision
        if details := {name: value for name, value in self.new.items() if name != "start_date"}:
            person = change_details(
                actor=actor, participant=person, details=details, reason=reason, revision=revision, confirmed=confirmed
            )
            confirmed, revision = (), person.revision
        if start := self.new.get("start_date"):
            correct_start_date(
                actor=actor, participant=person, start_date=start, reason=reason, revision=revision, confirmed=confirmed
            )


def refusal(participant: Participant) -> str:
    """Why a table may not change the participant's details, if it may not."""
    return f"The identity of {participant.code} was erased. Remove this row." if participant.erased_at else ""


def keep(made_by: Import, changes: Sequence[Update]) -> None:
    ImportedChange.objects.bulk_create(
        ImportedChange(made_by=made_by, participant=each.participant, old=_plain(each.old), new=_plain(each.new))
        for each in changes
    )


def voided_before_it(made: Import) -> QuerySet[Import]:
    """The earlier imports of its kind that are voided, the latest first."""
    return made.study.imports.filter(kind=made.kind, pk__lt=made.pk, voided_at__isnull=False)


def reversals(made_by: Import, *, undoing: bool) -> tuple[list[Update], int]:
    """The updates that take an import's changes back, or make them again, and how many details have changed since."""
    study, found, overtaken = made_by.study, [], 0
    places: dict[str, dict[int, Any]] = {"site": study.sites.in_bulk(), "arm": study.arms.in_bulk()}
    attributes = set(study.attributes.values_list("key", flat=True))
    voided: dict[int, list[ImportedChange]] = defaultdict(list)
    for each in ImportedChange.objects.filter(made_by__in=voided_before_it(made_by)).order_by("-made_by_id"):
        voided[each.participant_id].append(each)
    changes = made_by.changes.filter(participant__in_error_at=None)
    for change in changes.select_related("participant__site", "participant__arm", "participant__contact"):
        old = dict(change.old)
        for earlier in voided[change.participant_id]:  # what it replaced may have been voided since
            old |= {
                name: earlier.old[name] for name in old.keys() & earlier.new.keys() if old[name] == earlier.new[name]
            }
        expected, wanted = (change.new, old) if undoing else (old, change.new)
        stored = dict.fromkeys(attributes, "") | _plain(details_of(change.participant))
        values = {}
        for name, value in wanted.items():
            if name not in stored or stored[name] != expected[name]:
                overtaken += 1
            elif name in places:
                values[name] = places[name].get(value)
            else:
                values[name] = date.fromisoformat(value) if value and name in _DATES else value
        if values:
            found.append(Update(change.participant, values))
    return found, overtaken


def _plain(details: Mapping[str, Any]) -> dict[str, Any]:
    return {name: str(each) if isinstance(each, date) else getattr(each, "pk", each) for name, each in details.items()}
