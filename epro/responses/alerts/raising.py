"""Raising alerts, in the transaction of their cause and under the participant's lock."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from django.db.models import QuerySet

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.queries import Prepared
from epro.responses.alerts.facts import known_facts
from epro.responses.alerts.notices import notify
from epro.responses.models import Alert, Response, StudyRule
from epro.responses.results.series import Key, key_of, series_of
from instruments.alerts import AlertRule
from instruments.definition import Instrument
from instruments.errors import ExpressionError
from instruments.loader.alerts import read_alert

Checks = Mapping[Response, Sequence[AlertRule]]

logger = logging.getLogger(__name__)


def raise_safety_alerts(*responses: Response) -> None:
    """Whatever stores answers calls this, once they are saved."""
    rules = _rules_for(responses)
    checks = {response: safety for response in responses if (safety := [r for r in rules[response] if r.safety])}
    looking_back = {
        key_of(response)
        for response, safety in checks.items()
        if any(rule.compares for rule in safety) or any(part.baseline for part in response.definition.parts)
    }
    _raise(checks, series_of(looking_back) if looking_back else {})


def raise_scored_alerts(response_ids: Collection[int], series: Mapping[Key, Sequence[Response]]) -> None:
    """For the responses just scored. Those after them may now show a change, so rules that compare run again."""
    rules = _rules_for([response for responses in series.values() for response in responses])
    checks: dict[Response, list[AlertRule]] = {}
    for responses in series.values():
        after = False
        for response in responses:
            scored = response.pk in response_ids
            if due := [rule for rule in rules[response] if scored or (after and rule.compares)]:
                checks[response] = due
            after = after or scored
    _raise(checks, series)


def _rules_for(responses: Sequence[Response]) -> dict[Response, list[AlertRule]]:
    own = [row for study_id in {response.participant.study_id for response in responses} for row in _own(study_id)]
    return {response: [*response.definition.alerts.values(), *_applying(own, response)] for response in responses}


@Prepared
def _own(study_id: int) -> QuerySet[StudyRule]:
    return StudyRule.objects.filter(study=study_id)


def _applying(rows: Iterable[StudyRule], response: Response) -> Iterable[AlertRule]:
    for row in rows:
        applies = (row.study_id, row.instrument) == (response.participant.study_id, response.instrument)
        if applies and (rule := _read(response.definition, row.pk, row.title, row.when, row.safety)):
            yield rule


@lru_cache(maxsize=1000)
def _read(definition: Instrument, pk: int, title: str, when: str, safety: bool) -> AlertRule | None:
    try:
        return read_alert(definition, f"study:{pk}", title=title, when=when, safety=safety)
    except ExpressionError:
        # The answers must still be saved. The study's checklist tells its coordinators.
        logger.warning("Alert rule %s does not fit a version of %s", pk, definition.key)
        return None


def _raise(checks: Checks, series: Mapping[Key, Sequence[Response]]) -> None:
    held = []
    for response, rules in checks.items():
        facts = {fact for rule in rules for fact in rule.facts}
        known = known_facts(response, series.get(key_of(response), ()), facts)
        held += [_alert(response, rule, known) for rule in rules if rule.holds(known)]
    if not held:
        return
    for alert in held:
        if alert.safety:
            alert.response.safety_alerted = True
    raised = set(Alert.objects.filter(response__in=[each.response for each in held]).values_list("response", "rule"))
    new = Alert.objects.bulk_create(alert for alert in held if (alert.response_id, alert.rule) not in raised)
    record(SYSTEM, *map(_entry, new))
    notify([alert for alert in new if alert.safety])


def _alert(response: Response, rule: AlertRule, known: Mapping[str, object]) -> Alert:
    definition, participant = response.definition, response.participant
    kept = {*definition.scores, *(item.id for item in definition.questions.values() if not item.identifying)}
    return Alert(
        study_id=participant.study_id,
        participant=participant,
        response=response,
        rule=rule.id,
        title=rule.title,
        condition=rule.when.source,
        safety=rule.safety,
        facts=[
            {"name": fact.name, "occasion": fact.occasion, "band": fact.band, "value": known.get(fact.key)}
            for fact in rule.facts
            if fact.name in kept
        ],
    )


def _entry(alert: Alert) -> Entry:
    new = {"response": alert.response_id, "rule": alert.rule, "when": alert.condition, "safety": alert.safety}
    return Entry("alert.raised", alert.participant, alert, new=new | {"facts": alert.facts})
