"""Each main score in a sentence, for the notes. They are made by rule, and claim no more than the figures do."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.text import capfirst

from epro.reports.summary.drivers import drivers_of
from epro.reports.summary.history import History, Occasion
from epro.responses.results.presenters import Absence
from epro.responses.timeline.cautions import ranges_of
from epro.responses.timeline.reasons import change_text, figure_text, listed, occasion_of, size_text
from epro.responses.timeline.tracks import Track
from epro.web.dates import shown_date


@dataclass(frozen=True)
class Sentence:
    text: str
    flag: str = ""
    """`Worse` or `Better` for a change that counts, or else empty. Nothing is `Better` beside a concern."""
    behind: str = ""
    """The answers behind such a change."""


def sentences_on(history: History, *, identify: bool) -> Iterator[Sentence]:
    tracks = [track for score in history.watched if (track := history.track(score.id)) and track.known]
    sentences = [_on_score(track, has_concern=bool(history.concerns), identify=identify) for track in tracks]
    yield from sorted(sentences, key=lambda sentence: sentence.flag != "Worse")
    yield from map(Sentence, gaps_in(history))


def gaps_in(history: History) -> Iterator[str]:
    """Why the latest visit has no score, and why the latest answers that were sent have none."""
    last = history.occasions[-1]
    if not history.scored:
        baseline = next(each.name for each in history.occasions if each.response)
        yield f"{baseline} has no score of its own, and awaits the follow-up."
    earlier = history.occasions[:-1]
    if left := [each.name for each in earlier if (it := each.response) and it.answers and not it.is_submitted]:
        yield f"Started and not sent, so not among the scores: {listed(left)}."
    if last.response is None:
        yield f"{last.name}, due {shown_date(last.due_on)}, has not been started."
    elif not last.response.is_submitted:
        yield f"{last.name} has been started and is not finished."
    yield from missed_in(history)
    if sent := [each for each in history.occasions if each.response and each.response.is_submitted]:
        yield from _why_unscored(history, sent[-1])


def missed_in(history: History) -> Iterator[str]:
    """The visits before the latest that were never started. Of many, the most recent are named."""
    if missed := [each for each in history.occasions[:-1] if each.response is None]:
        named = [f"{each.name} (due {shown_date(each.due_on)})" for each in reversed(missed)]
        yield f"{'Earlier visits' if len(missed) > 1 else 'An earlier visit'} not started: {listed(named)}."


def _why_unscored(history: History, last: Occasion) -> Iterator[str]:
    if last.response and last.response.scored_at is None:
        yield f"{last.name} is being scored."
    elif not last.awaits_follow_up:
        shown = [(score.title, last.score(score.id)) for score in history.watched]
        if lacking := [(title, each.reason) for title, each in shown if each.text == Absence.NOT_SCORABLE]:
            reason = f" {lacking[0][1]}" if len({reason for _, reason in lacking}) == 1 else ""
            readings = [history.reading(last, score.id) for score in history.watched]
            ranges = ranges_of([each for each in readings if each and each.value is None])
            ranges = f" {capfirst(ranges)}." if ranges else ""
            yield f"Not scorable at {last.name}: {listed([title for title, _ in lacking])}.{reason}{ranges}"


def _on_score(track: Track, *, has_concern: bool, identify: bool) -> Sentence:
    measure, reading, score = track.measure, track.known[-1], track.measure.score
    band = next((each.label for each in score.bands if each.id == reading.band), "") if score else ""
    meaning = [band, "a concerning level" * reading.is_concerning, measure.better and f"{measure.better} is better"]
    aside = f" ({'; '.join(filter(None, meaning))})" if any(meaning) else ""
    last = track.readings[-1]
    lack = "no score" if last.applies else "does not apply"
    since = "" if reading is last else f"{lack} at {occasion_of(last.response)}. It was "
    text = f"{measure.title}: {since}{figure_text(reading)} at {occasion_of(reading.response)}{aside}."
    if track.comparisons:
        changes = "; ".join(", ".join(filter(None, [change_text(each), size_text(each)])) for each in track.comparisons)
        text += f" {capfirst(changes)}."
    counting = sorted((each for each in track.comparisons if each.verdict), key=lambda each: each.verdict != "worse")
    if not (counting and score):
        return Sentence(text)
    told = counting[0]
    before, after = told.before.response, told.after.response
    which = f"the change since {occasion_of(before)}" if len(track.comparisons) > 1 else "it"
    behind = drivers_of(score, before, after, told.change.amount, identify=identify, which=which)
    flag = "" if has_concern and told.verdict == "better" else told.verdict.capitalize()
    return Sentence(text, flag, " ".join(behind) if told.verdict == "worse" else "")
