"""What a reader must know before trusting a score."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from epro.reports.summary.history import History
from instruments.definition import Score
from instruments.numbers import written
from instruments.rounding import display

STAND_IN = (
    "Answered in stand-in wording, not the validated questionnaire. "
    "Bands, thresholds and reference values are not established for it."
)


def cautions_of(history: History) -> Iterator[str]:
    responses = history.responses
    if any(response.wording == "stand-in" for response in responses):
        yield STAND_IN
    for key, attribute in history.instrument.attributes.items():
        if len({response.attributes.get(key) for response in responses}) > 1:
            yield f"{attribute.label} was not the same at every visit, so compare the scores with care."
    if len({(response.version_id, response.pack_id) for response in responses}) > 1:
        yield "The questionnaire's version or wording changed between visits, so compare the scores with care."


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
        (score.title, " ".join([score.note, *(f"{band.label}: {band.bounds}." for band in score.bands)]).strip())
        for score in scores
    )


def yardsticks_of(scores: Sequence[Score]) -> list[tuple[str, str]]:
    """The published figures that each score is compared with."""
    return gathered((score.title, " ".join(filter(None, _yardsticks(score)))) for score in scores)


def _yardsticks(score: Score) -> Iterator[str]:
    if (sample := score.reference) and sample.mean is not None:
        figures = {"mean": sample.mean, "SD": sample.sd, "n =": sample.n}
        known = ", ".join(f"{name} {written(value)}" for name, value in figures.items() if value is not None)
        yield f"Reference sample: {known}."
        yield sample.note
    if score.threshold is not None:
        yield f"A change of more than {display(score.threshold, max(score.decimals, 1))} is beyond measurement error."
        yield score.threshold_note
