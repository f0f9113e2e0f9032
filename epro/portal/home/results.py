"""A patient's latest scores, in plain words. A change is judged only where measurement error is known."""

from dataclasses import dataclass
from datetime import date

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from epro.responses.models import Response
from epro.responses.results.caseload import same_scale
from epro.responses.results.presenters import change_in, shown_score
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
    responses = participant.responses.with_definition().submitted().exclude(visit=None).prefetch_related("scores")
    histories: dict[str, list[Response]] = {}
    for response in responses.order_by("-completed_on", "-submitted_at"):
        histories.setdefault(response.instrument, []).append(response)
    return [results for history in histories.values() if (results := _results(*history)).scores]


def _results(latest: Response, *earlier: Response) -> Results:
    instrument = latest.definition
    stored = {score.key for score in latest.scores.all()}
    scales = [
        scale
        for scale in (instrument.patient_scores or instrument.scores).values()
        if not scale.supplementary and (scale.id in stored if latest.scored_at else scale.headline)
    ]
    # Scores about another medication, or in other words, are not comparable.
    alike = [each for each in earlier if (each.attributes, each.pack_id) == (latest.attributes, latest.pack_id)]
    scores = [(scale.title, _sentences(scale, latest, alike)) for scale in scales]
    return Results(fill(instrument.patient_title, latest.attributes), latest.language, latest.completed_on, scores)


def _sentences(scale: Score, latest: Response, earlier: list[Response]) -> list[str]:
    if latest.scored_at is None:
        return [_("This is still being worked out. Please look again in a minute.")]
    now = shown_score(latest, scale.id)
    if now.value is None:
        return [_("This could not be worked out from your answers.")]
    sentences = [_standing(scale, now.text)]
    if scale.better:
        sentences.append(_("Higher is better.") if scale.better == "higher" else _("Lower is better."))
    band_id = next(score.band for score in latest.scores.all() if score.key == scale.id)
    if label := next((band.label for band in scale.bands if band.id == band_id), ""):
        sentences.append(_("It is in the range called “%(band)s”.") % {"band": label})
    for response in earlier:
        before, then = shown_score(response, scale.id), response.definition.scores.get(scale.id)
        if before.value is not None and response.completed_on and then and same_scale(then, scale):
            values = {"day": date_format(response.completed_on, _("j F Y")), "score": before.text}
            return [*sentences, _("On %(day)s it was %(score)s.") % values, *_change(scale, before.value, now.value)]
    return sentences


def _standing(scale: Score, text: str) -> str:
    if scale.min is None or scale.max is None:
        return _("Your score is %(score)s.") % {"score": text}
    values = {"score": text, "least": written(scale.min), "most": written(scale.max)}
    return _("Your score is %(score)s, on a scale from %(least)s to %(most)s.") % values


def _change(scale: Score, before: float, after: float) -> list[str]:
    change = change_in(scale, before, after)
    if change.beyond_error is None or not change.direction:
        return []
    if not change.beyond_error:
        return [_("A change this small can happen by chance.")]
    return [_("It has got better since then.") if change.direction == "better" else _("It has got worse since then.")]
