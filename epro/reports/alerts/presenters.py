"""What a clinician needs for the call: the answers that raised an alert, their course since, and the totals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from epro.responses.alerts.facts import Evidence, by_fact
from epro.responses.alerts.raising import rule_of
from epro.responses.alerts.worsening import AnswerComparer
from epro.responses.models import Alert, Response
from epro.responses.results.caseload import headlines_among
from epro.responses.results.series import key_of, series_of
from epro.responses.timeline.order import after, before
from epro.responses.timeline.words import answer_text
from epro.web.dates import shown_date
from instruments.alerts import Fact
from instruments.definition import Instrument, Score
from instruments.rounding import display
from instruments.texts import fill

OCCASIONS = {"": "", "baseline": "At baseline", "previous": "The time before"}
_EARLIER_SHOWN = 6


@dataclass(frozen=True)
class Finding:
    label: str
    occasion: str
    then: str
    now: str
    changed: bool
    worst: Sequence[str] = ()
    """The worst answer given since the alert was raised, or several if they cannot be ranked."""
    earlier: Sequence[tuple[str, str]] = ()
    """The occasions before this one, the latest first, each with its answer."""
    not_shown: int = 0
    """The number of still earlier occasions."""
    source: str = ""
    """The occasion that an earlier value now comes from."""
    later: Sequence[tuple[str, str]] = ()
    """The occasions after this one, the latest first. An alert may be weeks old, or come from a late paper."""


@dataclass(frozen=True)
class Details:
    findings: list[Finding]
    totals: list[tuple[str, str]]
    """The headline scores that are not among the findings, each as a title and words."""


def details_of(alert: Alert) -> Details:
    key, then = key_of(alert.response), by_fact(alert.facts)
    series = series_of([key])[key]
    evidence = Evidence(alert.response, series, then)
    totals = [total for total in _totals(evidence) if Fact(total[0].id) not in then]
    return Details(list(_findings(alert, evidence, series)), [(score.title, words) for score, words in totals])


def findings(alert: Alert) -> list[Finding]:
    return details_of(alert).findings


def _findings(alert: Alert, evidence: Evidence, series: Sequence[Response]) -> Iterator[Finding]:
    response, definition = alert.response, _for_staff(alert.response)
    moments = [by_fact(facts) for facts in alert.covered]
    then, now = moments[0], by_fact(evidence.stored(moments[0]))
    comparer = AnswerComparer(response, rule_of(alert))
    # Or a good answer that was sent would pass for the latest, when a worse one waits in a draft.
    drafts = Response.objects.filter(participant=response.participant_id, instrument=response.instrument)
    others = [*series, *drafts.filter(submitted_at=None).with_definition().select_related("visit")]
    for fact, was in then.items():
        if fact.band and Fact(fact.name, fact.occasion) in then:
            continue  # a score is shown with its band
        worst = [] if fact.occasion else _worst(comparer, fact.name, moments)
        earlier, later = (
            [] if fact.occasion else list(_answers_at(side(response, others), evidence, series, fact.name))
            for side in (before, after)
        )
        is_compared = fact.occasion and fact.key in evidence.known
        yield Finding(
            label=(
                definition.scores[fact.name].title
                if fact.name in definition.scores
                else fill(
                    definition.items[fact.name].text, response.attributes, response.answers, instrument=definition
                )
            ),
            occasion=OCCASIONS[fact.occasion],
            then=_in_words(definition, fact, was["value"], was.get("bounds")),
            now=_in_words(definition, fact, now[fact]["value"], now[fact].get("bounds")),
            changed=was != now[fact],
            worst=[_in_words(definition, Fact(fact.name), each["value"], each.get("bounds")) for each in worst],
            earlier=earlier[:_EARLIER_SHOWN],
            not_shown=len(earlier[_EARLIER_SHOWN:]),
            source=_occasion(evidence.searched[fact][-1]) if is_compared else "",
            later=later,
        )


def _worst(comparer: AnswerComparer, name: str, moments: Sequence[Mapping[Fact, Any]]) -> list[Mapping[str, Any]]:
    """The values since the first that no other is as bad as."""
    worst: list[Mapping[Fact, Any]] = []
    for moment in moments[1:]:
        if not any(comparer.covers(name, other, moment) for other in (moments[0], *worst)):
            worst = [*(other for other in worst if not comparer.covers(name, moment, other)), moment]
    return [moment[Fact(name)] for moment in worst]


def _answers_at(
    others: Sequence[Response], evidence: Evidence, series: Sequence[Response], name: str
) -> Iterator[tuple[str, str]]:
    for other in reversed(others):
        definition = _for_staff(other)
        if name in definition.scores:
            then = Evidence(other, series, [Fact(name)])
            words = (
                _in_words(definition, Fact(name), then.known[name], then.bounds.get(name)) if name in then.known else ""
            )
        else:
            answers = other.answers if other.is_submitted else other.flow().answers
            is_shown = name in answers and not definition.items[name].identifying
            words = _in_words(definition, Fact(name), answers[name]) if is_shown else ""
        if words:
            yield _occasion(other), words + ("" if evidence.is_comparable(other, name) else " – not comparable")


def _totals(evidence: Evidence) -> Iterator[tuple[Score, str]]:
    response, definition = evidence.response, _for_staff(evidence.response)
    values = evidence.values_at(response)
    asked = [s for s in definition.scores.values() if any(definition.items[i].part in response.parts for i in s.items)]
    for score in headlines_among(asked):
        if (value := values.get(score.id)) is not None:
            yield score, _in_words(definition, Fact(score.id), value)
        elif score.id in values:
            yield score, _in_words(definition, Fact(score.id), None, evidence.bounds_of(score.id))
        elif not response.is_submitted:
            bounds = evidence.bounds_of(score.id)
            yield (
                score,
                f"Not finished: {_range(score, bounds)}, whatever is answered next" if bounds else "Not finished",
            )


def _for_staff(response: Response) -> Instrument:
    """The definition in words that whoever is on call can read, which the patient's language may not be."""
    return response.version.instrument if response.is_translated else response.definition


def _occasion(response: Response) -> str:
    name = response.visit.name if response.visit else "Diary entry"
    if not response.is_submitted:
        return f"{name}, not sent"
    return f"{name}, {shown_date(response.completed_on)}" if response.completed_on else name


def _in_words(definition: Instrument, fact: Fact, value: Any, bounds: Sequence[float] | None = None) -> str:
    if fact.name in definition.items:
        return answer_text(definition.items[fact.name], value) or "No answer"
    score = definition.scores[fact.name]
    if bounds:
        return f"Not scorable: {_range(score, bounds)}, whatever the missing answers are"
    if value is None:
        return "No score"
    if fact.band:
        return next((band.label for band in score.bands if band.id == value), str(value))
    band = score.band_of(value)
    return display(value, score.decimals) + (f" ({band.label})" if band else "")


def _range(score: Score, bounds: Sequence[float]) -> str:
    """A score's bounds in words, with their band if they share one: "21 to 24 (Severe)"."""
    band, words = score.band_of(bounds[0]), " to ".join(dict.fromkeys(display(end, score.decimals) for end in bounds))
    return f"{words} ({band.label})" if band and band.contains(bounds[1]) else words
