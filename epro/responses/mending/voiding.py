"""Voiding responses and restoring them. A voided response keeps its answers, and counts for nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.db import transaction
from django.db.models import F, Max
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.errors import Refused
from epro.responses.mending.beginning import admit, hold
from epro.responses.mending.following import follow
from epro.responses.mending.lineage import latest_ids
from epro.responses.models import Response, Score
from epro.studies.models import Participant, Study
from epro.studies.staff.access import Access
from epro.studies.staff.editing import check_revision

VOIDED, RESTORED = "response.voided", "response.restored"


@transaction.atomic
def void_response(*, actor: Actor, response: Response, reason: str, revision: int | None = None) -> None:
    """Voids a response or a draft, which frees its place."""
    people, response = _begin(actor, response, reason, revision)
    if response.voided_at:
        raise Refused("These answers have already been voided or moved.")
    void_held(actor, [response], reason)
    follow(people, [response])


@transaction.atomic
def restore_response(
    *, actor: Actor, response: Response, reason: str, displacing: Response | None = None, revision: int | None = None
) -> None:
    """Restores a voided response. If its place has been filled, `displacing` must be what filled it, to be voided."""
    people, response = _begin(actor, response, reason, revision)
    if response.voided_at is None:
        raise Refused("These answers are not voided.")
    if response.moved_to_id:
        raise Refused("These answers were moved. Move them back instead.")
    displaced = [there] if (there := in_place_of(response)) and is_as_seen(there, displacing) else []
    void_held(actor, displaced, reason)
    _restore(actor, [response], reason)
    follow(people, [*displaced, response])


@transaction.atomic
def void_responses(*, actor: Actor, study: Study, response_ids: Collection[int], reason: str) -> list[int]:
    """Voids responses, wherever they have since been moved to. Returns the ids of those that were not already void."""
    done: list[int] = []
    for people, responses in _in_batches(admit(actor, study, reason), latest_ids(response_ids)):
        responses = [each for each in responses if each.voided_at is None]
        void_held(actor, responses, reason)
        follow(people, responses)
        done += [each.pk for each in responses]
    return done


@transaction.atomic
def restore_responses(*, actor: Actor, study: Study, response_ids: Collection[int], reason: str) -> list[int]:
    """Restores those that are still void, and returns their ids. If a place has been filled, it restores none."""
    done: list[int] = []
    for people, responses in _in_batches(admit(actor, study, reason), response_ids):
        responses = [each for each in responses if each.voided_at and not each.moved_to_id]
        _restore(actor, responses, reason)
        follow(people, responses)
        done += [each.pk for each in responses]
    return done


def in_place_of(response: Response) -> Response | None:
    """The response that has filled a voided one's place. A diary has room for every entry, but for only one draft."""
    others = response.participant.responses.filter(instrument=response.instrument, visit=response.visit_id)
    return next((each for each in others.with_definition() if _slot(each) and _slot(each) == _slot(response)), None)


def is_as_seen(stored: Response, seen: Response | None) -> bool:
    """Whether what is in the way is what the user was shown. A patient may have gone on answering since."""
    return seen is not None and (seen.pk, seen.revision) == (stored.pk, stored.revision)


def take_out(responses: Sequence[Response]) -> None:
    """Marks responses as void. Their scores go, so that no query of scores can count them; the trail keeps those."""
    now = timezone.now()
    for batch in batched(responses):
        Score.objects.filter(response__in=batch).delete()
        Response.objects.filter(pk__in=[each.pk for each in batch]).update(voided_at=now, revision=F("revision") + 1)
    for each in responses:
        each.voided_at = now


def loaded(people: dict[int, Participant], response_ids: Collection[int]) -> list[Response]:
    """Fresh copies of responses, read under their participants' locks."""
    rows = Response.with_voided.with_definition().select_related("visit__timepoint").order_by("pk")
    responses = [each for batch in batched(response_ids) for each in rows.filter(pk__in=batch)]
    for each in responses:
        each.participant = people[each.participant_id]
    return responses


def next_occurrence(participant: Participant, instrument: str) -> int:
    entries = Response.with_voided.filter(participant=participant, instrument=instrument, visit=None)
    return int(entries.aggregate(last=Max("occurrence", default=0))["last"]) + 1


def _begin(actor: Actor, response: Response, reason: str, seen: int | None) -> tuple[dict[int, Participant], Response]:
    people = hold(admit(actor, response.participant.study, reason), [response.participant_id])
    [response] = loaded(people, [response.pk])
    check_revision(response.revision, seen)
    return people, response


def _in_batches(access: Access, ids: Collection[int]) -> Iterator[tuple[dict[int, Participant], list[Response]]]:
    owned: dict[int, list[int]] = defaultdict(list)
    for batch in batched(ids):
        for pk, owner in Response.with_voided.filter(pk__in=batch).values_list("pk", "participant"):
            owned[owner].append(pk)
    for owners in batched(sorted(owned)):
        people = hold(access, owners)
        yield people, loaded(people, [pk for owner in owners for pk in owned[owner]])


def void_held(actor: Actor, responses: Sequence[Response], reason: str) -> None:
    """Voids responses whose participants the caller has checked and locked."""
    take_out(responses)
    record(actor, *(Entry(VOIDED, each.participant, each, new={"voided": True}, reason=reason) for each in responses))


def _restore(actor: Actor, responses: Sequence[Response], reason: str) -> None:
    people, instruments = {each.participant_id for each in responses}, {each.instrument for each in responses}
    others = Response.objects.filter(participant__in=people, instrument__in=instruments)
    others = others.only("participant", "instrument", "visit", "occurrence", "submitted_at")
    filled, numbers = {_slot(each) for each in others}, {_number(each) for each in others}
    entries = []
    for each in responses:
        if (slot := _slot(each)) and slot in filled:
            where = f"at {each.visit.name}" if each.visit else "in a draft"
            raise Refused(
                f"{each.participant.code} now has other answers to {each.definition.short_title} {where}, "
                "so nothing was restored. Void or move those first."
            )
        old, new = {}, {}
        if each.visit_id is None and _number(each) in numbers:
            old["entry"], new["entry"] = each.occurrence, next_occurrence(each.participant, each.instrument)
            each.occurrence = new["entry"]
            each.save(update_fields=["occurrence"])
        filled.add(slot)
        numbers.add(_number(each))
        each.voided_at = None
        entries.append(Entry(RESTORED, each.participant, each, old, new | {"voided": False}, reason))
    for ids in batched(each.pk for each in responses):
        Response.with_voided.filter(pk__in=ids).update(voided_at=None, revision=F("revision") + 1)
    record(actor, *entries)


def _slot(response: Response) -> tuple[int, str, int | None] | None:
    """The place that only one response can have, if it is in one."""
    is_alone = response.visit_id is not None or not response.is_submitted
    return (response.participant_id, response.instrument, response.visit_id) if is_alone else None


def _number(response: Response) -> tuple[int, str, int | None, int]:
    return response.participant_id, response.instrument, response.visit_id, response.occurrence
