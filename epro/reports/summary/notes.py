"""What a reader must know before trusting a score."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from epro.reports.summary.history import History
from epro.responses.models import Response
from epro.responses.results.presenters import shown_attributes
from epro.responses.timeline.order import place_of
from epro.responses.timeline.reasons import listed, occasion_of
from epro.responses.timeline.tracks import Timeline, asked_alike
from epro.web.dates import shown_date
from instruments.definition import Score
from instruments.numbers import written
from instruments.rounding import display

STAND_IN = (
    "Answered in stand-in wording, not the validated questionnaire. "
    "Bands, thresholds and reference values are not established for it."
)


def cautions_of(history: History, *, identify: bool = False) -> Iterator[str]:
    responses = history.responses
    if any(response.wording == "stand-in" for response in responses):
        yield STAND_IN
    for key, attribute in history.instrument.attributes.items():
        if not attribute.source and len({response.attributes.get(key) for response in responses}) > 1:
            values = dict.fromkeys(shown_attributes(each, identify=identify).get(key) for each in responses)
            named = f" ({', then '.join(filter(None, values))})" if len(values) > 1 else ""
            yield f"{attribute.label} was not the same at every visit{named}, so the scores are about different things."
    if not all(asked_alike(responses[0], response) for response in responses):
        yield "The questionnaire's version or wording changed between visits, so compare the scores with care."
    if history.timeline and not history.timeline.is_diary:
        yield from dict.fromkeys(_on_comparisons(history.timeline))
        yield from _on_own_baselines(history)


def _on_comparisons(timeline: Timeline) -> Iterator[str]:
    for track in timeline.tracks(key for key, each in timeline.measures.items() if each.score or each.has_rule):
        for each in track.comparisons:
            before, after = each.before.response, each.after.response
            first, second = occasion_of(before), occasion_of(after)
            if each.is_same_day:
                yield f"{first} and {second} were answered on the same day, so this is not a change over time."
            elif each.is_dated_backwards:
                yield f"{first} is dated after {second}. They are shown in the order of the visits: check the dates."
            if each.rests_on_other_questions:
                yield f"The scores at {first} and {second} do not all rest on the same set of answered questions."


def _on_own_baselines(history: History) -> Iterator[str]:
    once = {part.id for part in history.instrument.parts if part.baseline}
    asking = [
        each for each in history.occasions if each.completed_on and each.response and once & {*each.response.parts}
    ]
    for again in asking[1:]:
        if not again.awaits_follow_up:
            yield (
                f"{again.name} asked the baseline questions again, and is scored with those answers, not with "
                f"{asking[0].name}'s. Its scores are not compared with any that use {asking[0].name}'s."
            )


def baselines_used(history: History) -> list[str]:
    """Which visit's baseline answers each follow-up was scored with, in a sentence for each baseline."""
    users: dict[Response, dict[str, None]] = defaultdict(dict)
    for track in history.timeline.headlines if history.timeline else ():
        for reading in track.readings:
            for baseline in sorted(reading.baselines, key=place_of):
                users[baseline][occasion_of(reading.response)] = None
    return [
        f"{listed([*names])} {'are' if len(names) > 1 else 'is'} scored with the baseline answers given at "
        f"{occasion_of(baseline)}, {shown_date(baseline.completed_on)}."
        for baseline, names in users.items()
        if baseline.completed_on and any(part.baseline for part in baseline.definition.parts_for(baseline.parts))
    ]


def gathered(notes: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """Each note once, under all the titles that share it."""
    titles: dict[str, list[str]] = defaultdict(list)
    for title, note in notes:
        if note:
            titles[note].append(title)
    return [(", ".join(names), note) for note, names in titles.items()]


def notes_on(scores: Sequence[Score]) -> list[tuple[str, str]]:
    """The definition's notes for staff, and what the bands are."""
    return gathered(
        (
            score.title,
            " ".join(
                ["" if score.supplementary else score.note, *(f"{band.label}: {band.bounds}." for band in score.bands)]
            ).strip(),
        )
        for score in scores
    )


def yardsticks_of(scores: Sequence[Score]) -> list[tuple[str, str]]:
    """The published figures that each score is compared with. How they were derived is on the instrument's page."""
    return gathered((score.title, " ".join(filter(None, _yardsticks(score)))) for score in scores)


def _yardsticks(score: Score) -> Iterator[str]:
    if (sample := score.reference) and sample.mean is not None:
        figures = {"mean": sample.mean, "SD": sample.sd, "n =": sample.n}
        known = ", ".join(f"{name} {written(value)}" for name, value in figures.items() if value is not None)
        yield f"Reference sample: {known}."
    if score.threshold is not None:
        yield f"A change of more than {display(score.threshold, max(score.decimals, 1))} is beyond measurement error."
