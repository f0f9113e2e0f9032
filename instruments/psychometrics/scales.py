"""What a definition's scores are made of, as far as the statistics need to know."""

from collections.abc import Iterable

from instruments.definition import Instrument, Score
from instruments.expressions import Constant, Name, Node, Operation
from instruments.rules import Aggregate, Term


def is_scale(score: Score) -> bool:
    """Whether it adds up two or more terms with equal weight, so that alpha means something."""
    return len(score.terms) > 1 and (isinstance(score.rule, Aggregate) or _adds_up(score.rule.tree))


def scales(instrument: Instrument) -> list[Score]:
    """A scale that counts just the terms of another, such as a sum beside a mean, is left out."""
    kept: list[Score] = []
    for score in _main_first(instrument):
        if is_scale(score) and not any(score.terms == other.terms for other in kept):
            kept.append(score)
    return kept


def main_scores(instrument: Instrument) -> list[Score]:
    """Those that the longer tables cover."""
    return [score for score in instrument.scores.values() if not score.supplementary] or [*instrument.scores.values()]


def headline_scores(instrument: Instrument) -> list[Score]:
    return [score for score in instrument.scores.values() if score.headline] or main_scores(instrument)


def scored_items(instrument: Instrument) -> dict[str, Term]:
    """Each item as the first score to count it does, in the instrument's order."""
    found = _first_terms(sorted(_main_first(instrument), key=lambda score: not is_scale(score)))
    return {name: found[name] for name in instrument.questions if name in found}


def structure_terms(instrument: Instrument) -> dict[str, Term]:
    """The scored items; but where a scale adds up formulas, those stand in for the items that they read."""
    formulas = {
        name: term
        for name, term in _first_terms(scales(instrument)).items()
        if term.is_score and not is_scale(instrument.scores[name])
    }
    read = {item for name in formulas for item in instrument.scores[name].items}
    return {name: term for name, term in scored_items(instrument).items() if name not in read} | formulas


def overlap(first: Score, second: Score) -> bool:
    return not set(first.items).isdisjoint(second.items)


def label_of(instrument: Instrument, name: str) -> str:
    if name in instrument.scores:
        return instrument.scores[name].title
    label = instrument.items[name].label
    return name if label == name else f"{name} {label}"


def _main_first(instrument: Instrument) -> list[Score]:
    return sorted(instrument.scores.values(), key=lambda score: score.supplementary)


def _first_terms(scores: Iterable[Score]) -> dict[str, Term]:
    found: dict[str, Term] = {}
    for score in scores:
        for name, term in score.terms.items():
            found.setdefault(name, term)
    return found


def _adds_up(node: Node) -> bool:
    match node:
        case Operation("+" | "sum" | "mean", operands):
            names = [each.operands[0] if _is_value(each) else each for each in operands]  # type: ignore[union-attr]
            return all(isinstance(each, Name) for each in names) and len(set(names)) == len(names)
        case Operation("*", operands):
            rest = [each for each in operands if not isinstance(each, Constant)]
            return len(rest) == 1 and _adds_up(rest[0])
        case Operation("/" | "round", (inner, Constant())) | Operation("round", (inner,)):
            return _adds_up(inner)
    return False


def _is_value(node: Node) -> bool:
    return isinstance(node, Operation) and node.operator == "value"
