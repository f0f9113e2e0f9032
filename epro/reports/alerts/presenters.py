"""What an alert's rule read when it held, beside what the same things are now."""

from dataclasses import dataclass
from typing import Any

from epro.responses.alerts.facts import known_facts
from epro.responses.models import Alert
from epro.responses.results.series import key_of, series_of
from instruments.alerts import Fact
from instruments.definition import Instrument
from instruments.rounding import display
from instruments.texts import fill

OCCASIONS = {"": "", "baseline": "At baseline", "previous": "The time before"}


@dataclass(frozen=True)
class Finding:
    label: str
    occasion: str
    then: str
    now: str
    changed: bool


def findings(alert: Alert) -> list[Finding]:
    response = alert.response
    # Whoever is on call may not read the patient's language.
    definition = response.version.instrument if response.is_translated else response.definition
    key = key_of(response)
    then = {Fact(each["name"], each["occasion"], each["band"]): each["value"] for each in alert.facts}
    now = known_facts(response, series_of([key])[key], then)
    return [
        Finding(
            label=(
                definition.scores[fact.name].title
                if fact.name in definition.scores
                else fill(
                    definition.items[fact.name].text, response.attributes, response.answers, instrument=definition
                )
            ),
            occasion=OCCASIONS[fact.occasion],
            then=_in_words(definition, fact, value),
            now=_in_words(definition, fact, now.get(fact.key)),
            changed=value != now.get(fact.key),
        )
        for fact, value in then.items()
        # A score is shown with its band.
        if not (fact.band and Fact(fact.name, fact.occasion) in then)
    ]


def _in_words(definition: Instrument, fact: Fact, value: Any) -> str:
    if fact.name in definition.items:
        return definition.items[fact.name].describe(value) or "No answer"
    score = definition.scores[fact.name]
    if value is None:
        return "No score"
    if fact.band:
        return next(band.label for band in score.bands if band.id == value)
    band = score.band_of(value)
    return display(value, score.decimals) + (f" ({band.label})" if band else "")
