"""Loading participants' timelines, in the same few queries however many there are."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet

from epro.queries import Prepared, attach
from epro.responses.models import Response, Score
from epro.responses.timeline.attention import Concern, concerns_of
from epro.responses.timeline.order import after, before
from epro.responses.timeline.rules import Rulebook
from epro.responses.timeline.tracks import Timeline
from epro.studies.models import Participant


@dataclass(frozen=True)
class AllAnswers:
    """Everything that one participant has answered, whether or not it was sent."""

    responses: Sequence[Response]
    rulebook: Rulebook

    @cached_property
    def timelines(self) -> list[Timeline]:
        return timelines_from(self.responses, self.rulebook)

    @cached_property
    def unsent(self) -> list[Timeline]:
        """A timeline that ends in each draft which has answers, unless a later visit's have been submitted."""
        found = []
        for draft in (each for each in self.responses if each.answers and not each.is_submitted):
            sent = [each for each in self.responses if each.is_submitted and each.instrument == draft.instrument]
            if not after(draft, sent):
                shown = copy.copy(draft)
                shown.answers = dict(draft.flow().answers)  # without those that a later change has hidden
                found.append(Timeline([*before(draft, sent), shown], self.rulebook))
        return found

    @cached_property
    def concerns(self) -> list[Concern]:
        return concerns_of([*self.timelines, *self.unsent])


def all_answers_of(participants: Collection[Participant]) -> dict[int, AllAnswers]:
    """By each participant's id."""
    people = {each.pk: each for each in participants}
    responses = _responses(list(people)) if people else []
    attach(responses, "scores", _scores(list(people)) if responses else [])
    theirs: dict[int, list[Response]] = {pk: [] for pk in people}
    for response in responses:
        response.participant = people[response.participant_id]
        theirs[response.participant_id].append(response)
    rulebooks = {study_id: Rulebook(study_id) for study_id in {each.study_id for each in participants}}
    return {pk: AllAnswers(found, rulebooks[people[pk].study_id]) for pk, found in theirs.items()}


def timelines_of(participants: Collection[Participant]) -> dict[int, list[Timeline]]:
    """Each participant's timelines, by their id."""
    return {pk: each.timelines for pk, each in all_answers_of(participants).items()}


def timelines_from(responses: Iterable[Response], rulebook: Rulebook) -> list[Timeline]:
    """One participant's timelines, from responses that are already loaded. Drafts are left out."""
    groups: dict[tuple[bool, str], list[Response]] = defaultdict(list)
    for response in responses:
        if response.is_submitted:
            groups[response.visit_id is None, response.instrument].append(response)
    return [Timeline(groups[key], rulebook) for key in sorted(groups)]


@Prepared
def _responses(participant_ids: Collection[int]) -> QuerySet[Response]:
    responses = Response.objects.filter(participant__in=participant_ids).order_by("pk")
    return responses.with_definition().select_related("visit__timepoint")


@Prepared
def _scores(participant_ids: Collection[int]) -> QuerySet[Score]:
    return Score.objects.filter(response__participant__in=participant_ids)
