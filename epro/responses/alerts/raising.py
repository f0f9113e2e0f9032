"""Raising alerts, in the transaction of their cause and under the participant's lock."""

import copy
import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet

from epro.audit.actors import SYSTEM
from epro.audit.trail import Entry, record
from epro.queries import Prepared
from epro.responses.alerts.facts import Evidence, Stored
from epro.responses.alerts.notices import notify
from epro.responses.alerts.worsening import AnswerComparer
from epro.responses.models import Alert, Response, StudyRule
from epro.responses.results.series import Key, baselines_of, key_of, series_of
from instruments.alerts import AlertRule, Alternative
from instruments.definition import Instrument
from instruments.errors import ExpressionError
from instruments.loader.alerts import read_alert

Checks = Mapping[Response, Sequence[AlertRule]]
_Former = Mapping[int, Mapping[str, float | None]]

logger = logging.getLogger(__name__)


def raise_safety_alerts(*responses: Response, before: Mapping[str, Any] | None = None) -> None:
    """Raises the safety alerts that hold. Whatever stores answers calls this, once they are saved.

    `before` is the answers that a change has just replaced. Only such a change raises an alert again.
    """
    rules = _rules_for(responses)
    checks = {response: safety for response in responses if (safety := [r for r in rules[response] if r.safety])}
    looking_back = {key_of(response) for response, safety in checks.items() if _looks_back(response, safety)}
    _raise(checks, series_of(looking_back) if looking_back else {}, before=before)


def safety_rules(response: Response) -> list[AlertRule]:
    return [rule for rule in _rules_for([response])[response] if rule.safety]


def series_for(response: Response, rules: Sequence[AlertRule]) -> Sequence[Response]:
    """The participant's submitted responses to the instrument, if these rules need them."""
    key = key_of(response)
    return series_of([key])[key] if _looks_back(response, rules) else ()


def _looks_back(response: Response, rules: Sequence[AlertRule]) -> bool:
    return any(rule.compares for rule in rules) or any(part.baseline for part in response.definition.parts)


def raise_scored_alerts(
    response_ids: Collection[int], series: Mapping[Key, Sequence[Response]], former: _Former | None = None
) -> None:
    """Raises the alerts of the responses just scored. Those after them may now show a change, so are compared again.

    `former` names the responses that are new or corrected, each with the scores that it had. By default all are new.
    """
    rules = _rules_for([response for responses in series.values() for response in responses])
    checks: dict[Response, list[AlertRule]] = {}
    for responses in series.values():
        after = False
        for response in responses:
            scored = response.pk in response_ids
            if due := [rule for rule in rules[response] if scored or (after and rule.compares)]:
                checks[response] = due
            after = after or scored
    _raise(checks, series, former={pk: {} for pk in response_ids} if former is None else former)


def cover_present_answers(alert: Alert) -> None:
    """Has a safety alert cover the answers as they stand. They may have got worse before alerts kept track of that."""
    if rule := rule_of(alert):
        key = key_of(alert.response)
        _note_if_worse(alert, rule, Evidence(alert.response, series_of([key])[key], rule.facts))


def rule_of(alert: Alert) -> AlertRule | None:
    """The alert's rule as it stood when the alert was raised."""
    return _read(alert.response.definition, 0, alert.title, alert.condition, alert.safety)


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


def _raise(
    checks: Checks,
    series: Mapping[Key, Sequence[Response]],
    *,
    before: Mapping[str, Any] | None = None,
    former: _Former | None = None,
) -> None:
    if not (held := list(_held(checks, series, former))):
        return
    raised: dict[tuple[int, str], list[Alert]] = defaultdict(list)
    for alert in Alert.with_set_aside.filter(response__in={each.response for _, each in held}).order_by("number"):
        raised[alert.response_id, alert.rule].append(alert)
    new = []
    for rule, evidence in held:
        response = evidence.response
        if rule.safety:
            response.safety_alerted = True
        if not (earlier := raised[response.pk, rule.id]):
            new.append(_alert(rule, evidence, 1))
        elif rule.safety and before is not None:
            unchanged = copy.copy(response)
            unchanged.answers = before
            replaced = Evidence(unchanged, series.get(key_of(response), ()), rule.facts)
            new += _again(earlier, rule, evidence, replaced)
    if new:
        Alert.objects.bulk_create(new)
        record(SYSTEM, *map(_entry, new))
        notify([alert for alert in new if alert.safety])


def _held(
    checks: Checks, series: Mapping[Key, Sequence[Response]], former: _Former | None
) -> Iterator[tuple[AlertRule, Evidence]]:
    for response, rules in checks.items():
        others = series.get(key_of(response), ())
        evidence = Evidence(response, others, [fact for rule in rules for fact in rule.facts])
        for rule in rules:
            if any(former is None or _is_due(side, evidence, others, former) for side in evidence.holding(rule)):
                yield rule, evidence


def _is_due(side: Alternative, evidence: Evidence, series: Sequence[Response], former: _Former) -> bool:
    """Whether a side that holds may raise an alert on scoring.

    An old response may have been stored before rules read bounds, or passed over what cannot be compared. Either
    raises an alert on it only once something that the side reads has changed.
    """
    response = evidence.response
    if any(each.pk in former for each in (response, *baselines_of(response, series).values())):
        return True
    searched = [(fact.name, other) for fact in side.facts for other in evidence.searched.get(fact, ())]
    if any(not fact.occasion and fact.name in evidence.bounds for fact in side.facts) or not all(
        evidence.is_comparable(other, name) for name, other in searched
    ):
        # A diary's entry may also have moved, by a correction of its date.
        return any(
            other.visit_id is None or former[other.pk].get(name) != evidence.values_at(other).get(name)
            for name, other in searched
            if other.pk in former and evidence.is_comparable(other, name)
        )
    return True


def _again(earlier: Sequence[Alert], rule: AlertRule, evidence: Evidence, replaced: Evidence) -> list[Alert]:
    """A new alert if the change made the answers worse than any that were acknowledged. An open one takes them in."""
    latest = earlier[-1]
    if latest.is_open and latest.safety and latest.condition == rule.when.source:
        latest.participant = evidence.response.participant
        for each in (replaced, evidence):
            _note_if_worse(latest, rule, each)
        return []
    # A draft that was started again holds new answers, which no alert from before then covers.
    since = evidence.response.started_at
    covered = [facts for alert in earlier if alert.raised_at >= since for facts in alert.covered]
    # An alert from before alerts kept track knows only its first answers, and these may have followed long ago.
    if set(evidence.holding(rule)) <= set(replaced.holding(rule)):
        covered.append(replaced.stored(rule.facts))
    return [_alert(rule, evidence, latest.number + 1)] if _is_worse(rule, evidence, covered) else []


def _note_if_worse(alert: Alert, rule: AlertRule, evidence: Evidence) -> None:
    if _is_worse(rule, evidence, alert.covered):
        alert.worsenings.append(facts := evidence.stored(rule.facts))
        alert.save(update_fields=["worsenings"])
        record(SYSTEM, Entry("alert.worsened", alert.participant, alert, new={"facts": facts}))


def _is_worse(rule: AlertRule, evidence: Evidence, covered: Sequence[Stored]) -> bool:
    comparer = AnswerComparer(evidence.response, rule)
    return comparer.is_worse(evidence.stored(rule.facts), evidence.holding(rule), covered)


def _alert(rule: AlertRule, evidence: Evidence, number: int) -> Alert:
    response = evidence.response
    return Alert(
        study_id=response.participant.study_id,
        participant=response.participant,
        response=response,
        rule=rule.id,
        number=number,
        title=rule.title,
        condition=rule.when.source,
        safety=rule.safety,
        facts=evidence.stored(rule.facts),
        set_aside=not rule.safety and response.participant.in_error_at is not None,
    )


def _entry(alert: Alert) -> Entry:
    new = {"response": alert.response_id, "rule": alert.rule, "when": alert.condition, "safety": alert.safety}
    again = {"again": True} if alert.number > 1 else {}
    return Entry("alert.raised", alert.participant, alert, new=new | again | {"facts": alert.facts})
