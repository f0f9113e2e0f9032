"""Marking what needs attention as reviewed."""

from collections.abc import Collection, Iterable

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.responses.models import Review
from epro.responses.results.caseload import reviews_of, update_caseload
from epro.responses.timeline.attention import Concern
from epro.responses.timeline.loading import all_answers_of
from epro.studies.models import Participant
from epro.studies.staff.access import Permission, require

MAX_NOTE = 2000


def unreviewed(concerns: Iterable[Concern], reviews: Iterable[Review]) -> list[Concern]:
    covered = {key for review in reviews for key in review.concerns}
    return [concern for concern in concerns if concern.key not in covered]


def covering(concerns: Iterable[Concern], reviews: Iterable[Review]) -> list[Review]:
    """The reviews that cover any of these concerns."""
    keys = {concern.key for concern in concerns}
    return [review for review in reviews if keys.intersection(review.concerns)]


@transaction.atomic
def mark_reviewed(*, actor: Actor, participant: Participant, shown: Collection[str], note: str = "") -> list[Concern]:
    """Covers the concerns whose keys the page showed, and closes no alert. Returns those that still need attention."""
    participant = participant.locked()
    require(actor, Permission.ACKNOWLEDGE, participant)
    if actor.user_id is None:
        raise Refused("Only a clinician who is signed in can mark results as reviewed.")
    if len(note := note.strip()) > MAX_NOTE:
        raise Refused(f"A note can be at most {MAX_NOTE:,} characters long.")
    concerns = all_answers_of([participant])[participant.pk].concerns
    covered = [concern for concern in concerns if concern.key in shown]
    if not covered:
        raise Conflict(
            "The results changed after you opened the page, so nothing was marked. Read them as they are now."
        )
    earlier, keys = reviews_of([participant.pk])[participant.pk], [concern.key for concern in covered]
    if any((each.by_id, each.concerns, each.note) == (actor.user_id, keys, note) for each in earlier):
        return unreviewed(concerns, earlier)  # the button was pressed twice
    review = Review.objects.create(participant=participant, by_id=actor.user_id, concerns=keys, note=note)
    about = [f"{each.timeline.instrument.short_title}: {each.measure.title}" for each in covered]
    responses = sorted({each.reading.response.pk for each in covered})
    record(
        actor,
        Entry("attention.reviewed", participant, review, new={"about": about, "responses": responses}, reason=note),
    )
    update_caseload([participant])
    return unreviewed(concerns, [*earlier, review])
