"""Reading an alert rule against its instrument. A rule that could never hold is refused, since nobody would notice."""

from collections.abc import Iterator, Mapping

from instruments.alerts import AlertRule, Alternative, Fact
from instruments.definition import Instrument
from instruments.errors import ExpressionError
from instruments.expressions import Constant, Expression, Name, Node, Operation, walk
from instruments.expressions.compiler import compile_tree
from instruments.expressions.functions import FUNCTIONS, equal
from instruments.loader.document import Place
from instruments.loader.names import check_boxes, check_times
from instruments.loader.schema import AlertSpec
from instruments.loader.shape import suggestion
from instruments.numbers import exact, written

_ORDERINGS = {"<", "<=", ">", ">="}
CONDITIONS = {"and", "or", "not", "=", "!=", "has", "answered", *_ORDERINGS}


def build_alerts(specs: Mapping[str, AlertSpec], place: Place, instrument: Instrument) -> dict[str, AlertRule]:
    rules = {}
    for name, spec in specs.items():
        with (place / name).apart():
            try:
                if place.document.broken:
                    place.needs(Expression.read(spec.when).names)
                rules[name] = read_alert(instrument, name, **dict(spec))
            except ExpressionError as error:
                raise (place / name / "when").error(str(error)) from None
    return rules


def read_alert(instrument: Instrument, name: str, *, title: str, when: str, safety: bool) -> AlertRule:
    """Raises ExpressionError, with the cause as a phrase."""
    known = [*instrument.questions, *instrument.scores, *instrument.parameters, *instrument.attributes]
    expression = Expression.read(when, clock="now" not in known)
    for each in expression.names:
        if each not in known:
            raise ExpressionError(f"{instrument.short_title} has no item or score {each!r}{suggestion(each, known)}")
    check_boxes(expression, instrument.items)
    check_times(expression, instrument.items)
    tree = expression.tree
    sides = tree.operands if isinstance(tree, Operation) and tree.operator == "or" else (tree,)
    values = {item.id: {o.code: o.value for o in item.options} for item in instrument.items.values() if item.options}
    labels = {item.id: item.describe for item in instrument.items.values()}
    alternatives = tuple(
        Alternative(_checked_facts(instrument, side), compile_tree(side, values, labels)) for side in sides
    )
    for node in walk(tree):
        _check_comparison(instrument, node)
    return AlertRule(id=name, title=title, when=expression, safety=safety, alternatives=alternatives)


def _fact(node: Node) -> Fact | None:
    match node:
        case Name(name):
            return Fact(name)
        case Operation("baseline" | "previous" as occasion, (Name(name),)):
            return Fact(name, occasion)
        case Operation("band", (operand,)) if inner := _fact(operand):
            return Fact(inner.name, inner.occasion, band=True)
    return None


def _facts(node: Node) -> Iterator[Fact]:
    if fact := _fact(node):
        yield fact
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from _facts(operand)


def _checked_facts(instrument: Instrument, side: Node) -> tuple[Fact, ...]:
    facts = tuple(dict.fromkeys(_facts(side)))
    answered = [fact for fact in facts if fact.name in instrument.items or fact.name in instrument.scores]
    if not (answered and isinstance(side, Operation) and side.operator in CONDITIONS):
        raise ExpressionError("an alert, and each side of its 'or', must test an answer or a score, as in q1 >= 2")
    for fact in facts:
        if fact.name in instrument.scores and instrument.scores[fact.name].text:
            raise ExpressionError(f"{fact.name!r} is a text result; test the answers that it is made from")
        if fact.band and not (fact.name in instrument.scores and instrument.scores[fact.name].bands):
            raise ExpressionError(f"{fact.name!r} is not a score with bands")
        if fact.occasion and fact not in answered:
            raise ExpressionError(f"{fact.occasion}() takes an item or a score, and {fact.name!r} is neither")
    return facts


def _check_comparison(instrument: Instrument, node: Node) -> None:
    match node:
        case Operation(operator, (left, Constant(value))) if value is not None and (fact := _fact(left)):
            item, score = instrument.items.get(fact.name), instrument.scores.get(fact.name)
        case _:
            return
    if fact.band and score:
        bands = [band.id for band in score.bands]
        if operator in _ORDERINGS or value not in bands:
            raise ExpressionError(f"test a band with = or != against one of {', '.join(map(repr, bands))}")
    elif operator in ("=", "!=") and item and item.options:
        if not any(equal(option.code, value) for option in item.options):
            raise ExpressionError(f"{fact.name!r} has no answer with that code; its codes are {', '.join(item.codes)}")
    elif operator in {"=", *_ORDERINGS} and (source := item or score):
        codes = [exact(option.code) for option in item.options] if item else []
        ends = codes or [exact(source.min), exact(source.max)]
        numbers = [end for end in ends if end is not None]
        if len(numbers) < len(ends):
            return
        tests = ("<=", ">=") if operator == "=" else (operator,)
        if not all(any(FUNCTIONS[test].apply(end, value) for end in numbers) for test in tests):
            span = f"{written(min(numbers))} to {written(max(numbers))}"
            raise ExpressionError(f"that test of {fact.name!r} can never hold, because it runs from {span}")
