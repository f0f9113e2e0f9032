"""A participant's responses, instrument by instrument, in the order of their visits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from epro.reports.summary.records import Records
from epro.responses.models import Response
from epro.responses.results.caseload import headlines_among
from epro.responses.results.presenters import Absence, ShownScore, shown_score
from epro.responses.timeline.attention import Concern
from epro.responses.timeline.loading import AllAnswers
from epro.responses.timeline.order import place_of
from epro.responses.timeline.rules import Rulebook
from epro.responses.timeline.tracks import Reading, Timeline, Track
from epro.studies.models import Participant
from epro.studies.schedule.visit_completion import assigned_parts, staff_roles
from instruments.definition import Instrument, Score


@dataclass(frozen=True)
class Occasion:
    """A response, or a visit that should have had one by now."""

    name: str
    due_on: date
    response: Response | None = None
    is_baseline: bool = False
    absence: str = ""

    @property
    def completed_on(self) -> date | None:
        return self.response.completed_on if self.response else None

    @property
    def awaits_follow_up(self) -> bool:
        """Whether it holds only answers that are scored with a later visit's."""
        if self.response is None or not self.response.is_submitted:
            return False
        return all(part.baseline for part in self.response.definition.parts_for(self.response.parts))

    def score(self, key: str) -> ShownScore:
        if key not in self._shown:
            self._shown[key] = shown_score(self.response, key) if self.response else ShownScore(self.absence)
        return self._shown[key]

    @cached_property
    def _shown(self) -> dict[str, ShownScore]:
        return {}


@dataclass(frozen=True)
class History:
    """One instrument's timeline as a summary lays it out: with its drafts, and the visits that have no answers."""

    occasions: Sequence[Occasion]
    rulebook: Rulebook | None = None

    @cached_property
    def timeline(self) -> Timeline | None:
        """The timeline, which is None until a response has been submitted."""
        return self._answers.timelines[0] if self._answers and self._answers.timelines else None

    @property
    def unsent(self) -> list[Timeline]:
        return self._answers.unsent if self._answers else []

    @cached_property
    def _answers(self) -> AllAnswers | None:
        if not self.responses:
            return None
        return AllAnswers(self.responses, self.rulebook or Rulebook(self.responses[0].participant.study_id))

    def track(self, key: str) -> Track | None:
        return self.timeline.track(key) if self.timeline else None

    def reading(self, occasion: Occasion, key: str) -> Reading | None:
        return track.at(occasion.response) if (track := self.track(key)) else None

    @cached_property
    def concerns(self) -> list[Concern]:
        return self._answers.concerns if self._answers else []

    @cached_property
    def responses(self) -> list[Response]:
        return [occasion.response for occasion in self.occasions if occasion.response]

    @property
    def instrument(self) -> Instrument:
        return self.responses[-1].definition

    @cached_property
    def scored(self) -> list[Occasion]:
        """The occasions that have, or should have had, scores of their own. None until one of them is started."""
        own = [occasion for occasion in self.occasions if not occasion.awaits_follow_up]
        return own if any(occasion.response for occasion in own) else []

    @cached_property
    def scores(self) -> list[Score]:
        """The scores, each as its latest version defines it. Any that never applied is left out, as are texts."""
        found: dict[str, Score] = {}
        for response in reversed(self.responses):
            items = response.definition.items
            for key, score in response.definition.numeric_scores.items():
                is_asked = not score.items or any(items[name].part in response.parts for name in score.items)
                if is_asked and not (score.show_if and shown_score(response, key).text == Absence.NOT_APPLICABLE):
                    found.setdefault(key, score)
        order = {key: position for position, key in enumerate(self.instrument.scores)}
        return sorted(found.values(), key=lambda score: order.get(score.id, len(order)))

    @cached_property
    def headlines(self) -> list[Score]:
        return headlines_among(self.scores)

    @cached_property
    def watched(self) -> list[Score]:
        """The headline scores, and any other that has a rule of its own."""
        ruled = {track.measure.id for track in self.timeline.ruled} if self.timeline else set()
        return [
            score for score in self.scores if score in self.headlines or (score.id in ruled and not score.supplementary)
        ]

    def comparable(self, occasion: Occasion, score: Score) -> float | None:
        """The score's value then, unless that was worked out by a version with another scale."""
        return reading.number if (reading := self.reading(occasion, score.id)) else None


def histories_of(participant: Participant, records: Records) -> tuple[dict[str, History], list[History]]:
    """The histories of the visits, by instrument, and those of the diaries."""
    today, active = participant.today(), participant.status == Participant.Status.ACTIVE
    at: dict[int | None, list[Response]] = defaultdict(list)
    for response in records.responses:
        at[response.visit_id].append(response)
    found: dict[str, list[Occasion]] = defaultdict(list)
    last_day = today if active else min(today, participant.status_on or today)
    for visit in records.visits:
        for key in assigned_parts(visit):
            occasions = found[key]  # also puts the instruments in the study's order
            is_expected = visit.due_on <= last_day and key not in staff_roles(visit)  # of the patient
            if is_expected and all(response.instrument != key for response in at[visit.pk]):
                absence = "Due" if active and visit.is_open(today) else "No answers"
                occasions.append(Occasion(visit.name, visit.due_on, None, not visit.is_follow_up, absence))
        for response in at[visit.pk]:
            found[response.instrument].append(Occasion(visit.name, visit.due_on, response, not visit.is_follow_up))
    diaries: dict[str, list[Occasion]] = defaultdict(list)
    for response in sorted(at[None], key=place_of):
        day = response.completed_on or response.started_at.astimezone(participant.zone).date()
        diaries[response.instrument].append(Occasion(f"Entry {response.occurrence}", day, response))
    rulebook = Rulebook(participant.study_id)
    at_visits = {key: History(occasions, rulebook) for key, occasions in found.items()}
    return at_visits, [History(occasions, rulebook) for occasions in diaries.values()]
