"""What a definition's scores are made of, as far as the statistics need to know."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from instruments.definition import Instrument, Score
from instruments.expressions import Constant, Name, Node, Operation, walk
from instruments.expressions.compiler import Evaluator, compile_tree
from instruments.numbers import exact
from instruments.rules import Aggregate, Term


def all_scales(instrument: Instrument) -> dict[str, Score]:
    """The scores that add up two or more things, so that alpha means something, with those things as their terms.

    A sum of scales counts their items. A sum of other formulas counts the formulas.
    """
    found: dict[str, Score] = {}
    companions = {item.id for item in instrument.questions.values() if item.host}
    for score in filter(None, map(instrument.numeric_scores.get, instrument.score_order)):
        terms: list[Term] = []
        for term in score.rule.terms if isinstance(score.rule, Aggregate) else _addends(instrument, score.rule.tree):
            inner = found.get(term.id)
            terms += inner.terms.values() if inner and not term.reverse else [term]
        if len(by_id := {term.id: term for term in terms if term.id not in companions}) > 1:
            found[score.id] = replace(score, terms=by_id)
    return {name: found[name] for name in instrument.scores if name in found}


def scales(instrument: Instrument) -> list[Score]:
    """The scales, without any that counts just the terms of another, such as a sum beside a mean."""
    kept: list[Score] = []
    for score in sorted(all_scales(instrument).values(), key=lambda score: score.supplementary):
        if not any(score.terms == other.terms for other in kept):
            kept.append(score)
    return kept


def main_scores(instrument: Instrument) -> list[Score]:
    """The scores that the longer tables cover."""
    return [score for score in instrument.scores.values() if not score.supplementary] or [*instrument.scores.values()]


def headline_scores(instrument: Instrument) -> list[Score]:
    return [score for score in instrument.scores.values() if score.headline] or main_scores(instrument)


def scores_for(instrument: Instrument, rows_each: int) -> list[Score]:
    """The main scores, or only the headlines where those would make a table longer than a page."""
    scores = main_scores(instrument)
    return scores if len(scores) * rows_each <= 40 else [each for each in scores if each.headline] or scores


def scored_items(instrument: Instrument) -> dict[str, Term]:
    """Each scored item as the first scale to count it does, in the instrument's order."""
    found = _first_terms([*scales(instrument), *instrument.scores.values()])
    return {name: found[name] for name in instrument.questions if name in found}


def structure_terms(instrument: Instrument) -> dict[str, Term]:
    """The scored items; but where a scale adds up other scores, those stand in for the items that they read."""
    inner = {name: term for name, term in _first_terms(scales(instrument)).items() if term.is_score}
    read = {item for name in inner for item in instrument.scores[name].items}
    return {name: term for name, term in scored_items(instrument).items() if name not in read} | inner


def overlap(first: Score, second: Score) -> bool:
    return not set(first.items).isdisjoint(second.items)


def label_of(instrument: Instrument, name: str) -> str:
    if name in instrument.scores:
        return instrument.scores[name].title
    label = instrument.items[name].label
    return label if label.casefold() == name.casefold() else f"{name} {label}"


def names_in(node: Node) -> list[str]:
    return list(dict.fromkeys(each.id for each in walk(node) if isinstance(each, Name)))


def evaluator(instrument: Instrument, node: Node) -> Evaluator:
    """An evaluator for a piece of a formula."""
    items = [instrument.items[name] for name in names_in(node) if name in instrument.items]
    values = {item.id: {option.code: option.value for option in item.options} for item in items if item.options}
    return compile_tree(node, values)


def _first_terms(scores: Iterable[Score]) -> dict[str, Term]:
    found: dict[str, Term] = {}
    for score in scores:
        for name, term in score.terms.items():
            found.setdefault(name, term)
    return found


def _addends(instrument: Instrument, node: Node) -> list[Term]:
    """The terms of a formula such as `(q1 + (6 - q2) + q3) * 5`. Any other kind of formula has none."""
    match node:
        case Operation("*", (Constant(), inner)) | Operation("*" | "/" | "round", (inner, Constant())):
            return _addends(instrument, inner)
        case Operation("round", (inner,)):
            return _addends(instrument, inner)
        case Operation("+" | "sum" | "mean"):
            pieces = list(_pieces(node))
            terms = {term.id: term for piece in pieces if (term := _term(instrument, piece))}
            return list(terms.values()) if len(terms) == len(pieces) else []
    return []


def _pieces(node: Operation) -> Iterator[Node]:
    for operand in node.operands:
        if isinstance(operand, Operation) and operand.operator in {"+", "sum"}:
            yield from _pieces(operand)
        elif not isinstance(operand, Constant):
            yield operand


def _term(instrument: Instrument, piece: Node) -> Term | None:
    if len(names := names_in(piece)) != 1:
        return None
    name, plain = names[0], isinstance(piece, Name)
    if plain and (score := instrument.numeric_scores.get(name)):
        return Term(name, exact(score.min), exact(score.max), is_score=True)
    item = instrument.items.get(name)
    if item and item.type in {"choice", "rating"}:
        evaluate = evaluator(instrument, piece)
        values = {option.code: exact(evaluate({name: option.code})) for option in item.options}
        numbers = [value for value in values.values() if value is not None]
        return Term(name, min(numbers, default=None), max(numbers, default=None), values)
    return Term(name, exact(item.min), exact(item.max)) if plain and item and item.type in {"vas", "number"} else None
