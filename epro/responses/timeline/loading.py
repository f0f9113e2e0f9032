"""Loading participants' timelines, in the same few queries however many there are."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from epro.queries import Prepared, attach
from epro.responses.models import Response, Score
from epro.responses.timeline.rules import Rulebook
from epro.responses.timeline.tracks import Timeline
from epro.studies.models import Participant


def timelines_of(participants: Collection[Participant]) -> dict[int, list[Timeline]]:
    """Each participant's timelines, by their id."""
    people = {each.pk: each for each in participants}
    responses = _submitted(list(people)) if people else []
    attach(responses, "scores", _scores(list(people)) if responses else [])
    theirs: dict[int, list[Response]] = {pk: [] for pk in people}
    for response in responses:
        response.participant = people[response.participant_id]
        theirs[response.participant_id].append(response)
    rulebooks = {study_id: Rulebook(study_id) for study_id in {each.study_id for each in participants}}
    return {pk: timelines_from(found, rulebooks[people[pk].study_id]) for pk, found in theirs.items()}


def timelines_from(responses: Iterable[Response], rulebook: Rulebook) -> list[Timeline]:
    """One participant's timelines, from responses that are already loaded. Drafts are left out."""
    groups: dict[tuple[bool, str], list[Response]] = defaultdict(list)
    for response in responses:
        if response.is_submitted:
            groups[response.visit_id is None, response.instrument].append(response)
    return [Timeline(groups[key], rulebook) for key in sorted(groups)]


@Prepared
def _submitted(participant_ids: Collection[int]) -> QuerySet[Response]:
    responses = Response.objects.filter(participant__in=participant_ids)
    return responses.submitted().with_definition().select_related("visit__timepoint")


@Prepared
def _scores(participant_ids: Collection[int]) -> QuerySet[Score]:
    return Score.objects.filter(response__participant__in=participant_ids)
