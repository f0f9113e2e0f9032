"""How putting something right begins: check the actor and the reason, and lock the participants."""

from collections.abc import Collection

from django.db.models import F

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.models import Participant, Study
from epro.studies.staff.access import Access, Permission, require


def admit(actor: Actor, study: Study, reason: str) -> Access:
    """The actor's access. A closed study is admitted, since mistakes are found as its data is checked for the lock."""
    access = require(actor, Permission.COORDINATE, study)
    if not reason.strip():
        raise Refused("Give a reason.")
    return access


def hold(access: Access, participant_ids: Collection[int]) -> dict[int, Participant]:
    """Fresh copies of up to a batch of participants, locked in order, with their open forms made stale."""
    rows = access.with_tests.everyone().filter(pk__in=participant_ids).select_related("site", "contact").order_by("pk")
    people = {each.pk: each for each in rows.select_for_update(of=["self"], no_key=True)}
    if len(people) < len(set(participant_ids)):
        raise Refused("A participant is not in this study, or not at one of your sites.")
    Participant.everyone.filter(pk__in=people).update(revision=F("revision") + 1)
    for each in people.values():
        each.study = access.study
        each.revision += 1
    return people
