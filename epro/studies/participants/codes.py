"""Changing a participant's code, and finding them by one that they used to have."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db import IntegrityError, transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.errors import Refused
from epro.studies.models import FormerCode, Participant
from epro.studies.participants.doubts import Doubt, confirmation_entries
from epro.studies.participants.search import reindex
from epro.studies.staff.access import Access
from epro.studies.staff.editing import begin_participant_edit, refuse_test

CODE_CHANGED = "code.changed"
LONGEST_CODE = 64


@transaction.atomic
def change_code(
    *,
    actor: Actor,
    participant: Participant,
    code: str,
    reason: str,
    confirmed: Iterable[Doubt] = (),
    revision: int | None = None,
) -> Participant:
    """Gives a participant another code. Their link stays the same."""
    participant = begin_participant_edit(actor, participant, revision, even_in_error=True)
    refuse_test(participant, "Their code says so, and cannot be changed.")
    old, code = participant.code, code.strip()
    if not reason.strip():
        raise Refused("Give a reason.")
    if not (0 < len(code) <= LONGEST_CODE and code.isprintable()):
        raise Refused(f"A code is one line of up to {LONGEST_CODE} characters.")
    if code == old:
        raise Refused("That is already their code.")
    taken = Refused(f"The code {code} is already in use in this study.")
    if participant.study.participants.filter(code=code).exists():
        raise taken
    participant.code = code
    try:
        participant.save(update_fields=["code"])
    except IntegrityError:
        raise taken from None
    participant.former_codes.filter(code=code).delete()
    participant.former_codes.create(study_id=participant.study_id, code=old)
    reindex(participant)
    # The API's clients fetch what was scored since they last looked, and each response carries the code.
    participant.responses.exclude(scored_at=None).update(scored_at=timezone.now())
    record(actor, Entry(CODE_CHANGED, participant, participant, {"code": old}, {"code": code}, reason))
    record(actor, *confirmation_entries(participant, participant, confirmed))
    return participant


def former_holders(access: Access, codes: Collection[str]) -> dict[str, list[Participant]]:
    """The participants within reach who used to have each of these codes. Someone else may have it now."""
    found: dict[str, list[Participant]] = defaultdict(list)
    theirs = FormerCode.objects.filter(study=access.study, participant__in=access.participants())
    for batch in batched(codes):
        for each in theirs.filter(code__in=batch).select_related("participant__site", "participant__contact"):
            found[each.code].append(each.participant)
    return dict(found)
