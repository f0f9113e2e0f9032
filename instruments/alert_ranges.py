"""Whether an alert rule holds whatever the missing answers are, when a score is known only by its bounds.

Trying the two ends proves nothing of `total != 22`. So a condition is worked out on whole ranges, and a range that
leaves it open is halved. What cannot be proved does not hold.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from instruments.alerts import AlertRule, Alternative, Fact
from instruments.definition import Instrument, Score
from instruments.expressions import Constant, Name, Node, Operation, walk
from instruments.expressions.compiler import compile_tree
from instruments.expressions.functions import FUNCTIONS, written_as
from instruments.numbers import exact
from instruments.rules import Aggregate

Bounds = Mapping[str, tuple[float, float]]
"""The least and the most that each score can be, by id."""

_MOST_HALVINGS, _MOST_RANGES = 400, 8
_ORDERINGS = {"<", "<=", ">", ">="}
# Each of these moves one way with each operand, so its extremes are at the ends of their ranges.
_STEADY = {*_ORDERINGS, "+", "-", "*", "negative", "sum", "mean", "median", "min", "max", "sqrt", "exp"}
_STEADY_IN_THE_FIRST = {"/", "round", "rounddown", "roundup"}
_UNKNOWN = object()


@dataclass(frozen=True)
class _Range:
    low: Any
    high: Any


def holding(instrument: Instrument, rule: AlertRule, known: Mapping[str, Any], bounds: Bounds) -> list[Alternative]:
    """The sides of the rule's `or` that hold: each by itself, or several that cover the whole range between them."""
    held: list[Alternative] = []
    doubtful: dict[Alternative, Node] = {}
    for each, side in zip(rule.alternatives, rule.sides, strict=True):
        ranged = [fact for fact in each.facts if not fact.occasion and fact.name in bounds]
        if not all(fact.key in known or fact in ranged for fact in each.facts):
            continue
        if _is_proved(instrument, {each: side}, known, bounds) if ranged else each.evaluate(known):
            held.append(each)
        elif ranged:
            doubtful[each] = side
    return [*held, *doubtful] if len(doubtful) > 1 and _is_proved(instrument, doubtful, known, bounds) else held


def _is_proved(
    instrument: Instrument, sides: Mapping[Alternative, Node], known: Mapping[str, Any], bounds: Bounds
) -> bool:
    read = {fact.name for each in sides for fact in each.facts if not fact.occasion}
    waiting = [{name: ends for name, ends in bounds.items() if name in read}]
    for _ in range(_MOST_HALVINGS):
        case = _Case(instrument, known, part := waiting.pop())
        verdicts = [case.verdict(each, side) for each, side in sides.items()]
        if True not in verdicts:
            name = max(part, key=lambda name: part[name][1] - part[name][0])
            if _UNKNOWN not in verdicts or part[name][0] == part[name][1]:
                return False
            waiting += [part | {name: half} for half in _halves(instrument.scores[name], *part[name])]
        if not waiting:
            return True
    return False


def _halves(score: Score, low: float, high: float) -> list[tuple[float, float]]:
    if _is_whole(score) and float(low).is_integer() and float(high).is_integer():
        return [(low, (low + high) // 2), ((low + high) // 2 + 1, high)]
    middle = min((low + high) / 2, math.nextafter(high, low))
    return [(low, middle), (math.nextafter(middle, high), high)]


def _is_whole(score: Score) -> bool:
    """Whether the score is always a whole number, and so never falls between bands that end at 19 and start at 20."""
    rule = score.rule
    if not isinstance(rule, Aggregate) or rule.method != "sum" or any(term.values is None for term in rule.terms):
        return False
    counts = [value for term in rule.terms for value in (term.values or {}).values() if value is not None]
    return all(each.denominator == 1 for each in (rule.times, *counts, *(fixed.value for fixed in score.fixed)))


class _Case:
    """What an expression comes to while each score stays in one range: a value, a `_Range` or `_UNKNOWN`."""

    def __init__(self, instrument: Instrument, known: Mapping[str, Any], bounds: Bounds) -> None:
        self._known = known
        self._options = {key: {o.code: o.value for o in i.options} for key, i in instrument.items.items() if i.options}
        self._ranged: dict[str, Any] = {}
        for name, (low, high) in bounds.items():
            self._ranged[name] = _between(exact(low), exact(high))
            band = instrument.scores[name].band_of(low)
            self._ranged[Fact(name, band=True).key] = band.id if band and band.contains(high) else _UNKNOWN

    def verdict(self, alternative: Alternative, side: Node) -> Any:
        if any(self._ranged.get(fact.key) is _UNKNOWN for fact in alternative.facts):
            return _UNKNOWN
        return _truth(self._value(side))

    def _value(self, node: Node) -> Any:
        match node:
            case Name(name) | Operation("value", (Name(name),)) if name in self._ranged:
                return self._ranged[name]
            case Operation() if (key := written_as(node)) in self._ranged:
                return self._ranged[key]
            case Operation(operator, operands) if self._reads_a_range(node):
                return _applied(operator, [self._value(each) for each in operands])
        return compile_tree(node, self._options)(self._known)

    def _reads_a_range(self, node: Operation) -> bool:
        """Whether the node needs a score's value. One that asks if there is a score is still told that there is not."""
        asks_if_blank = node.operator in ("answered", "count") or (
            node.operator in ("=", "!=") and Constant(None) in node.operands
        )
        if asks_if_blank or written_as(node):
            return False
        return any(isinstance(each, Name) and each.id in self._ranged for each in walk(node))


def _applied(operator: str, values: Sequence[Any]) -> Any:
    apply, ranges = FUNCTIONS[operator].apply, [each for each in values if isinstance(each, _Range)]
    if operator in ("and", "or"):
        truths, deciding = [*map(_truth, values)], operator == "or"
        return deciding if deciding in truths else _UNKNOWN if _UNKNOWN in truths else not deciding
    if _UNKNOWN in values or len(ranges) > _MOST_RANGES:
        return _UNKNOWN
    if not ranges:
        return apply(*values)
    ends = [(each.low, each.high) if isinstance(each, _Range) else (each, each) for each in values]
    if operator in ("=", "!="):
        (low, high), (least, most) = ends
        is_apart = FUNCTIONS["<"].apply(high, least) or FUNCTIONS["<"].apply(most, low)
        return operator == "!=" if is_apart else _UNKNOWN
    if operator == "abs":
        low, high = ends[0]
        return _between(max(low, -high, 0), max(-low, high))
    if operator in _STEADY or (operator in _STEADY_IN_THE_FIRST and not any(each in ranges for each in values[1:])):
        results: set[Any] = {apply(*corner) for corner in product(*map(set, ends))}
        if None not in results and not (operator in _ORDERINGS and len(results) > 1):
            return _between(min(results), max(results))
    return _UNKNOWN


def _between(low: Any, high: Any) -> Any:
    return low if low == high else _Range(low, high)


def _truth(value: Any) -> Any:
    return _UNKNOWN if value is _UNKNOWN or isinstance(value, _Range) else bool(value)
