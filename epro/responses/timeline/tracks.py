"""A participant's timeline on one instrument, with a track for each of its scores and items."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from epro.responses.models import Response
from epro.responses.results.series import baselines_of, results_of, setting_of, with_baseline
from epro.responses.timeline.change import Change, change_of
from epro.responses.timeline.order import is_untimed, place_of
from epro.responses.timeline.rules import Rulebook
from instruments.bounds import bounds_of
from instruments.definition import Instrument
from instruments.descriptions import score_rule
from instruments.flow import State
from instruments.measures import Measure, measures_of
from instruments.reasons import does_not_apply
from instruments.wording import texts_of


@dataclass(frozen=True, eq=False)
class Reading:
    """What one response says of one measure."""

    response: Response
    measure: Measure
    value: Any
    """A score, or an answer as it is stored. It is None if there is none."""
    series: Sequence[Response]

    @cached_property
    def number(self) -> float | None:
        return self.measure.number(self.value)

    @property
    def band(self) -> str:
        """The id of the band that the score was stored with, if any."""
        stored = () if self.value is None else self.response.scores.all()
        return next((row.band for row in stored if row.key == self.measure.id), "")

    @property
    def applies(self) -> bool:
        """Whether a conditional score's condition held. One that does not apply is no gap."""
        score = self.response.definition.scores.get(self.measure.id)
        stored = self.response.scores.all() if score and score.show_if and self.response.scored_at else ()
        return not any(row.key == self.measure.id and does_not_apply(row.reason) for row in stored)

    @cached_property
    def bounds(self) -> tuple[float, float] | None:
        """The least and most that a score which could not be computed can be, whatever the missing answers are."""
        is_waiting = self.response.is_submitted and self.response.scored_at is None
        is_lacking = self.value is None and self.measure.score and not is_waiting and self.applies
        return self._completed() if is_lacking else None

    @cached_property
    def blanks(self) -> frozenset[str]:
        """The score's own questions that were left unanswered. One that the logic skipped was not."""
        terms = self.response.definition.scores[self.measure.id].terms if self.measure.score else ()
        return frozenset(key for key in terms if self.response.answers.get(key, ...) is None)

    @cached_property
    def reach(self) -> tuple[float, float] | None:
        """The least and most that a sum which was computed in spite of blanks would be, were they answered."""
        return self._completed() if self.value is not None and self.measure.is_sum and self.blanks else None

    def _completed(self) -> tuple[float, float] | None:
        response = self.response
        answers, parts = with_baseline(response, self.series)
        return bounds_of(response.version.instrument, self.measure.id, answers, parts=parts, **setting_of(response))

    @property
    def is_concerning(self) -> bool:
        """Whether it is at a concerning level, whatever any missing answers are."""
        return all(map(self.measure.is_concerning, self.bounds or [self.value]))

    @property
    def is_skipped(self) -> bool:
        """Whether the logic passed over the item, which says as much as an answer: there were no side effects."""
        key = self.measure.id
        if self.measure.score or key in self.response.answers:
            return False
        return self.response.flow().states[key] == State.SKIPPED

    @cached_property
    def baselines(self) -> frozenset[Response]:
        """The responses whose baseline answers the score was worked out with. They may include its own."""
        definition, score = self.response.definition, self.response.definition.scores.get(self.measure.id)
        once = {part.id for part in definition.parts if part.baseline}
        if not (once and score):
            return frozenset()
        borrowed = baselines_of(self.response, self.series)
        return frozenset(
            borrowed.get(part, self.response) for part in once & {definition.items[i].part for i in score.items}
        )


@dataclass(frozen=True)
class Comparison:
    before: Reading
    after: Reading
    change: Change
    verdict: str
    """`worse` or `better` if the change is large enough to count, and otherwise empty."""

    @property
    def rests_on_other_questions(self) -> bool:
        return None not in (self.before.value, self.after.value) and self.before.blanks != self.after.blanks

    @property
    def may_be_from_blanks(self) -> bool:
        """Whether it is between two sums of different questions, so that a blank may be all that changed."""
        return self.after.measure.is_sum and self.rests_on_other_questions

    @property
    def is_large_within_a_band(self) -> bool:
        """Whether it would count, but for a rule that asks for another band."""
        measure, was = self.after.measure, self.before.number or 0
        now = was + self.change.amount
        return measure.is_large_change(was, now) and not measure.counts_as_change(was, now)

    @property
    def is_same_day(self) -> bool:
        """Whether two visits were answered on one day, so that no time passed between them."""
        first, second = self.before.response, self.after.response
        return second.visit_id is not None and first.completed_on == second.completed_on

    @property
    def is_dated_backwards(self) -> bool:
        first, second = self.before.response.completed_on, self.after.response.completed_on
        return first is not None and second is not None and second < first

    @property
    def is_like_for_like(self) -> bool:
        """Whether both were about the same thing, such as one medication, and asked in the same words."""
        first, second = self.before.response, self.after.response
        return first.entered_attributes == second.entered_attributes and asked_alike(first, second)


@dataclass(frozen=True, eq=False)
class Track:
    """One measure's readings in order, from the responses that asked for it on its latest scale."""

    measure: Measure
    readings: Sequence[Reading]

    @cached_property
    def known(self) -> list[Reading]:
        return [each for each in self.readings if each.value is not None]

    @property
    def latest_band(self) -> str:
        """The band of the latest score, or the one that a later, incomplete score is in whatever its gaps hold."""
        score, bounds = self.measure.score, self.readings[-1].bounds
        if score and bounds and (band := score.band_of(bounds[0])) and band.contains(bounds[1]):
            return band.id
        return self.known[-1].band if self.known else ""

    def at(self, response: Response | None) -> Reading | None:
        return self._by_response.get(response.pk) if response else None

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """The latest value against the first, and then against the previous one if that is another."""
        return self.compared(self.known[-1], self.known[-1].number) if self.known else []

    def compared(self, after: Reading, number: float | None) -> list[Comparison]:
        """The same for any reading, taking it to be this number. Scores with different baselines are not compared."""
        if number is None or self.measure.rule.is_change:
            return []
        earlier = [
            (each, each.number)
            for each in self.readings[: self.readings.index(after)]
            if each.number is not None and each.baselines == after.baselines
        ]
        found = []
        for before, was in dict.fromkeys(earlier[:1] + earlier[-1:]):
            change = change_of(self.measure, was, number)
            verdict = change.direction if self.measure.counts_as_change(was, number) else ""
            each = Comparison(before, after, change, verdict)
            if change.direction == "better" and each.may_be_from_blanks:
                each = Comparison(before, after, replace(change, direction=""), "")
            found.append(each)
        return found

    def worse_than_ranges(self, after: Reading, number: float | None) -> list[Comparison]:
        """The worsenings that count since a first or previous score that has only bounds, whatever it really was."""
        earlier, found = self.readings[: self.readings.index(after)], []
        for before in dict.fromkeys([*earlier[:1], *earlier[-1:]]):
            if number is not None and before.bounds and before.baselines == after.baselines:
                worst = min(before.bounds) if self.measure.better == "higher" else max(before.bounds)
                change = change_of(self.measure, worst, number)
                if change.direction == "worse" and self.measure.counts_as_change(worst, number):
                    found.append(Comparison(before, after, change, "worse"))
        return found

    @cached_property
    def _by_response(self) -> dict[int, Reading]:
        return {each.response.pk: each for each in self.readings}


class Timeline:
    """One participant's submitted responses to one instrument, either at visits or in a diary. There is one or more.

    The responses need their definitions, visits and scores loaded. In an unsent timeline the last is a draft.
    """

    def __init__(self, responses: Iterable[Response], rulebook: Rulebook) -> None:
        self.responses = sorted(responses, key=place_of)
        self.latest = self.responses[-1]
        self.instrument = self.latest.version.instrument
        self.is_diary = self.latest.visit_id is None
        self.is_unsent = not self.latest.is_submitted
        self._rulebook = rulebook
        self._tracks: dict[str, Track | None] = {}

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """Every score and item that was asked for, as the latest response to ask for it defines it."""
        found: dict[str, Measure] = {}
        for definition, parts in dict.fromkeys(map(_form_of, reversed(self.responses))):
            ruled = self._rulebook.measures(definition)
            found |= {key: ruled[key] for key in _asked(definition, parts) if key in ruled and key not in found}
        order = {key: place for place, key in enumerate(measures_of(self.instrument))}
        return dict(sorted(found.items(), key=lambda pair: order.get(pair[0], len(order))))

    @property
    def headlines(self) -> list[Track]:
        """The tracks of the headline scores. Where none is named one, every score that is not supplementary is."""
        main = {key: each.score for key, each in self.measures.items() if each.score and not each.score.supplementary}
        return self.tracks([key for key, score in main.items() if score.headline] or main)

    @property
    def ruled(self) -> list[Track]:
        """The tracks of the scores and items that have an attention rule."""
        return self.tracks(key for key, measure in self.measures.items() if measure.has_rule)

    def tracks(self, keys: Iterable[str]) -> list[Track]:
        return [track for key in keys if (track := self.track(key))]

    def track(self, key: str) -> Track | None:
        if key not in self._tracks:
            measure = self.measures.get(key)
            self._tracks[key] = Track(measure, list(self._readings(measure))) if measure else None
        return self._tracks[key]

    def reading(self, response: Response, key: str) -> Reading | None:
        """What a response says on the scale of its own version, which may not be the track's."""
        if (track := self.track(key)) and (reading := track.at(response)):
            return reading
        measure = self._rulebook.measures(response.version.instrument).get(key)
        if measure is None or response not in self.responses or key not in _asked(*_form_of(response)):
            return None
        values = self._scores[self.responses.index(response)] if measure.score else response.answers
        return Reading(response, measure, values.get(key), self.responses)

    @cached_property
    def latest_entries(self) -> list[Response]:
        """A diary's latest entry. If a paper is among its last day's entries, any of them may be the latest."""
        that_day = [each for each in self.responses if each.completed_on == self.latest.completed_on]
        return that_day if any(map(is_untimed, that_day)) else [self.latest]

    @cached_property
    def _scores(self) -> list[dict[str, float | None]]:
        """Each response's stored scores. One that waits to be scored again has none, as they may be out of date."""
        return [
            {row.key: row.value for row in each.scores.all()} if each.scored_at else self._settled_scores(each)
            for each in self.responses
        ]

    def _settled_scores(self, response: Response) -> dict[str, float | None]:
        """A draft's scores whose questions have all been reached."""
        if response.is_submitted:
            return {}
        open_items = {key for key, state in response.flow().states.items() if state == State.NOT_REACHED}
        scores, results = response.definition.scores, results_of(response, self.responses)
        return {key: each.value for key, each in results.items() if open_items.isdisjoint(scores[key].items)}

    def _readings(self, measure: Measure) -> Iterator[Reading]:
        for response, scores in zip(self.responses, self._scores, strict=True):
            then = _asked(*_form_of(response)).get(measure.id)
            if then and on_one_scale(then, measure):
                yield Reading(
                    response, measure, (scores if measure.score else response.answers).get(measure.id), self.responses
                )


def on_one_scale(one: Measure, other: Measure) -> bool:
    """Whether two versions' values can be compared. Kilograms and pounds cannot, even between the same limits."""
    return one.scale == other.scale and (one.item and one.item.unit) == (other.item and other.item.unit)


def asked_alike(one: Response, other: Response) -> bool:
    """Whether two responses were asked in the same words and scored by the same rules, whatever their versions."""
    if one.pack_id != other.pack_id:
        return False
    return one.version_id == other.version_id or _substance(one.definition) == _substance(other.definition)


@lru_cache(maxsize=256)
def _substance(instrument: Instrument) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The words that patients read, but for titles and checks' prompts, and each score's rule."""
    asked = (text for text in texts_of(instrument).values() if not (text.optional or text.key.endswith("title")))
    texts = {text.key: text.original for text in asked}
    return texts, {key: score_rule(instrument, score) for key, score in instrument.scores.items()}


def _form_of(response: Response) -> tuple[Instrument, tuple[str, ...]]:
    return response.version.instrument, tuple(response.parts)


@lru_cache(maxsize=1024)
def _asked(instrument: Instrument, parts: tuple[str, ...]) -> dict[str, Measure]:
    """The measures that these parts ask for. Baseline answers alone ask for no score that awaits a follow-up."""
    given = {part.id for part in instrument.parts_for(parts)}
    once = {part.id for part in instrument.parts if part.baseline}

    def is_asked(measure: Measure) -> bool:
        needed = {instrument.items[key].part for key in (measure.score.items if measure.score else [measure.id])}
        return not needed or bool(((needed - once) or needed) & given)

    return {key: measure for key, measure in measures_of(instrument).items() if is_asked(measure)}
