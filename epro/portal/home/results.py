"""A patient's latest scores, in plain words. A change is judged only where measurement error is known."""

from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from epro.responses.models import Response
from epro.responses.timeline.loading import all_answers_of, timelines_from
from epro.responses.timeline.order import place_of
from epro.responses.timeline.reasons import number_text
from epro.responses.timeline.tracks import Comparison, Timeline, Track
from epro.studies.models import Participant
from instruments.definition import Score
from instruments.numbers import written
from instruments.texts import fill


@dataclass(frozen=True)
class Results:
    title: str
    language: str
    day: date | None
    scores: list[tuple[str, list[str]]]
    """Each score's title, and the sentences about it."""


def latest_results(participant: Participant) -> list[Results]:
    answers = all_answers_of([participant])[participant.pk]
    their_own = (each for each in answers.responses if not each.completed_by)
    timelines = [each for each in timelines_from(their_own, answers.rulebook) if not each.is_diary]
    timelines.sort(key=lambda timeline: place_of(timeline.latest), reverse=True)
    return [results for timeline in timelines if (results := _results(timeline)).scores]


def _results(timeline: Timeline) -> Results:
    latest = timeline.latest
    instrument = latest.definition
    scores = [
        (scale.title, _sentences(scale, track, latest))
        for scale in (instrument.patient_scores or instrument.scores).values()
        if not scale.supplementary and (latest.scored_at or scale.headline)
        if (track := timeline.track(scale.id)) and (reading := track.at(latest)) and reading.applies
    ]
    return Results(fill(instrument.patient_title, latest.attributes), latest.language, latest.completed_on, scores)


def _sentences(scale: Score, track: Track, latest: Response) -> list[str]:
    if latest.scored_at is None:
        return [_("This is still being worked out. Please look again in a minute.")]
    now = track.readings[-1]
    if now.value is None:
        return [_("This could not be worked out from your answers.")]
    sentences = [_standing(scale, number_text(track.measure, now.value))]
    if scale.better:
        sentences.append(_("Higher is better.") if scale.better == "higher" else _("Lower is better."))
    if label := next((band.label for band in scale.bands if band.id == now.band), ""):
        sentences.append(_("It is in the range called “%(band)s”.") % {"band": label})
    # Staff are cautioned when a score is about another medication, or in other words. A patient is not shown it.
    if track.comparisons and (since := track.comparisons[-1]).is_like_for_like:
        before, day = number_text(track.measure, since.before.value), since.before.response.completed_on
        # With the dates the wrong way round, "since then" would be untrue.
        if day and not since.is_dated_backwards:
            values = {"day": date_format(day, _("j F Y")), "score": before}
            sentences += [_("On %(day)s it was %(score)s.") % values, *_change(since)]
    return sentences


def _standing(scale: Score, text: str) -> str:
    if scale.min is None or scale.max is None:
        return _("Your score is %(score)s.") % {"score": text}
    values = {"score": text, "least": written(scale.min), "most": written(scale.max)}
    return _("Your score is %(score)s, on a scale from %(least)s to %(most)s.") % values


def _change(comparison: Comparison) -> list[str]:
    change = comparison.change
    if change.beyond_error is None or not change.direction:
        return []
    if not change.beyond_error:
        return [_("A change this small can happen by chance.")]
    return [_("It has got better since then.") if change.direction == "better" else _("It has got worse since then.")]
