"""Any score as one expression, for formats that have formulas but no sums with rules for missing answers."""

from collections.abc import Collection, Mapping, Sequence

from instruments.definition import Instrument
from instruments.expressions import Constant, Name, Node, Operation
from instruments.numbers import Exact, exact
from instruments.rules import Aggregate, Term
from instruments.scores import Score

BLANK = Constant(None)


def operation(operator: str, *operands: Node) -> Operation:
    return Operation(operator, operands)


def as_formula(score: Score) -> Node:
    formula = _aggregate(score.rule) if isinstance(score.rule, Aggregate) else score.rule.tree
    for fixed in reversed(score.fixed):
        formula = operation("if", fixed.when.tree, Constant(fixed.value), formula)
    return formula


def resting_on(instrument: Instrument, score: Score, items: Collection[str]) -> str:
    """One of these items that the score reads, or that decides whether a question which it reads is asked."""
    reached, waiting = set(), list(score.items) if items else []
    while waiting:
        if (name := waiting.pop()) in items:
            return name
        if name not in reached:
            reached.add(name)
            waiting += instrument.items[name].depends_on
    return ""


def lookup(name: str, values: Mapping[int | str, Exact | None]) -> Node:
    """What a choice counts for, given the value of each code."""
    as_coded = [code for code, value in values.items() if value is not None and value == exact(code)]
    formula: Node = Name(name) if as_coded or not values else BLANK
    for code, value in reversed(list(values.items())):
        if code not in as_coded and (as_coded or value is not None):
            formula = operation("if", operation("=", Name(name), Constant(code)), Constant(value), formula)
    return formula


def _aggregate(rule: Aggregate) -> Node:
    formula: Node = operation("mean" if rule.method == "mean" else "sum", *map(_value, rule.terms))
    times = rule.times
    if rule.method == "percent_of_range":
        least = [term.min or 0 for term in rule.terms]
        ranges = [(term.max or 0) - (term.min or 0) for term in rule.terms]
        if any(least):
            formula = operation("-", formula, _over_answered(rule.terms, least))
        formula, times = operation("/", formula, _over_answered(rule.terms, ranges)), 100 * times
    if times != 1:
        formula = operation("*", formula, Constant(times))
    enough = operation(">=", _over_answered(rule.terms, [1] * len(rule.terms)), Constant(rule.min_answered))
    return operation("if", enough, formula, BLANK)


def _value(term: Term) -> Node:
    if term.values is not None:
        return lookup(term.id, term.values)
    if term.reverse:
        turned = operation("-", Constant((term.min or 0) + (term.max or 0)), Name(term.id))
        return operation("if", _counts(term), turned, BLANK)
    return Name(term.id)


def _counts(term: Term) -> Node:
    left_out = [code for code, value in (term.values or {}).items() if value is None]
    tests = [operation("!=", Name(term.id), Constant(code)) for code in left_out]
    answered = operation("answered", Name(term.id))
    return operation("and", answered, *tests) if tests else answered


def _over_answered(terms: Sequence[Term], amounts: Sequence[Exact]) -> Node:
    each = zip(terms, amounts, strict=True)
    return operation("sum", *(operation("if", _counts(term), Constant(amount), Constant(0)) for term, amount in each))
