"""Which answers would raise a safety alert, so that a page can show urgent help with no connection."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from epro.responses.alerts.facts import Evidence
from epro.responses.alerts.raising import safety_rules, series_for
from epro.responses.models import Response
from instruments.alerts import Fact
from instruments.definition import Instrument, Item
from instruments.items import Code


@dataclass
class UrgentAnswers:
    certain: list[tuple[str, Code]] = field(default_factory=list)
    """The options that raise an alert, given the answers that are stored, each with its item's id."""
    possible: list[str] = field(default_factory=list)
    """The items that only the server can judge: their answers are typed, or count together with others here."""


def urgent_answers(response: Response, items: Sequence[Item]) -> UrgentAnswers:
    """What a page of these items can tell about the response's safety rules."""
    found, rules = UrgentAnswers(), safety_rules(response)
    here = {item.id for item in items}
    sides = [here & _items_read(response.definition, side.facts) for rule in rules for side in rule.alternatives]
    if not any(sides):
        return found
    series, facts = series_for(response, rules), [fact for rule in rules for fact in rule.facts]

    def alerts(item: Item, code: Code) -> bool:
        supposed = copy.copy(response)
        supposed.answers = response.answers | {item.id: [code] if item.type == "multiple" else code}
        evidence = Evidence(supposed, series, facts)
        holding = (side for rule in rules for side in evidence.holding(rule))
        return any(item.id in _items_read(response.definition, side.facts) for side in holding)

    for item in items:
        if reading := [side for side in sides if item.id in side]:
            found.certain += [(item.id, option.code) for option in item.options if alerts(item, option.code)]
            if item.type not in ("choice", "rating") or any(len(side) > 1 for side in reading):
                found.possible.append(item.id)
    return found


def _items_read(definition: Instrument, facts: Iterable[Fact]) -> set[str]:
    names, scores = (fact.name for fact in facts if not fact.occasion), definition.scores
    return {item for name in names for item in (scores[name].items if name in scores else [name])}
