"""From a score's keys to its rule."""

from collections.abc import Mapping
from fractions import Fraction
from typing import cast, get_args

from instruments.items import Item
from instruments.loader.document import Place
from instruments.loader.schema import ScoreSpec
from instruments.numbers import Exact, exact
from instruments.rules import Aggregate, Method, Term
from instruments.scores import Score

_RULES = (*get_args(Method), "formula")
_AGGREGATE_KEYS = {"min_answered", "times", "values", "item_values", "reverse"}
_NUMBER_KEYS = {"fixed", "min", "max", "better", "bands", "reference", "threshold"}
_NUMERIC = {"choice", "rating", "vas", "number"}


def rule_key(spec: ScoreSpec, place: Place) -> str:
    given: list[str] = [key for key in _RULES if getattr(spec, key)]
    if len(given) != 1:
        raise place.error(f"a score needs exactly one of {', '.join(_RULES)}")
    if spec.formula and (misplaced := spec.model_fields_set & _AGGREGATE_KEYS):
        raise (place / min(misplaced)).error(f"{min(misplaced)!r} does not apply to a formula")
    if spec.text and not spec.formula:
        raise (place / "text").error("only a 'formula' can give words")
    if spec.text and (misplaced := {key for key in _NUMBER_KEYS if getattr(spec, key) not in (None, [], {})}):
        raise (place / min(misplaced)).error(f"{min(misplaced)!r} does not apply to a text result")
    return given[0]


def build_aggregate(spec: ScoreSpec, place: Place, items: Mapping[str, Item], scores: Mapping[str, Score]) -> Aggregate:
    method = cast(Method, rule_key(spec, place))
    names: list[str] = getattr(spec, method)
    _check_aggregate(spec, names, place)
    terms: dict[str, Term] = {}
    for index, name in enumerate(names):
        here = place / method / index
        if name in terms:
            raise here.error(f"{name!r} is listed twice")
        if name in scores and not scores[name].text:
            term = Term(name, exact(scores[name].min), exact(scores[name].max), None, name in spec.reverse, True)
        elif name in items and items[name].type in _NUMERIC:
            term = _item_term(items[name], spec, place)
        else:
            raise here.error(f"{name!r} has no single number to count; use a formula")
        if (method == "percent_of_range" or term.reverse) and (None in (term.min, term.max) or term.min == term.max):
            raise here.error(f"{name!r} needs a range, from a 'min' to a 'max', to be counted this way")
        if term.values is None and name in spec.item_values:
            raise (place / "item_values" / name).error(f"{name!r} has no options to give values to")
        terms[name] = term
    if spec.values and all(term.values is None for term in terms.values()):
        raise (place / "values").error("none of this score's items has options to give values to")
    return Aggregate(method, tuple(terms.values()), spec.min_answered or len(terms), spec.times)


def _check_aggregate(spec: ScoreSpec, names: list[str], place: Place) -> None:
    listed = set(names)
    for key in ("reverse", "item_values"):
        if strays := [name for name in getattr(spec, key) if name not in listed]:
            raise (place / key).error(f"{strays[0]!r} is not one of this score's items")
    if (spec.min_answered or 0) > len(names):
        raise (place / "min_answered").error(f"'min_answered' is more than the score's {len(names)} items")
    if spec.times <= 0:
        raise (place / "times").error("'times' must be greater than 0")


def raw_term(item: Item) -> Term | None:
    """An item as a formula reads it."""
    if item.type not in _NUMERIC:
        return None
    if not item.options:
        return Term(item.id, exact(item.min), exact(item.max))
    values = {option.code: option.value for option in item.options}
    numbers = [value for value in values.values() if value is not None]
    return Term(item.id, min(numbers, default=None), max(numbers, default=None), values)


def _item_term(item: Item, spec: ScoreSpec, place: Place) -> Term:
    reverse = item.id in spec.reverse
    if not item.options:
        return Term(item.id, exact(item.min), exact(item.max), None, reverse)
    values = {option.code: option.value for option in item.options}
    if given := spec.item_values.get(item.id) or spec.values:
        if given.keys() != item.codes.keys():
            here = place / "item_values" / item.id if item.id in spec.item_values else place / "values"
            raise here.error(f"give a value (or blank) for exactly the codes of {item.id!r}: {', '.join(item.codes)}")
        values = {code: given[text] for text, code in item.codes.items()}
    numbers = [value for value in values.values() if value is not None]
    if not numbers:
        raise place.error(f"no option of {item.id!r} has a number to count; give each a 'value'")
    least, most = min(numbers), max(numbers)
    if reverse:
        values = {code: None if value is None else least + most - value for code, value in values.items()}
    return Term(item.id, least, most, values, reverse)


def aggregate_range(rule: Aggregate) -> tuple[Exact | None, Exact | None]:
    """The lowest and highest values that the rule can give."""
    if rule.method == "percent_of_range":
        return 0, 100 * rule.times
    highest = _highest(rule, [term.max for term in rule.terms])
    lowest = _highest(rule, [None if term.min is None else -term.min for term in rule.terms])
    return None if lowest is None else -lowest, highest


def _highest(rule: Aggregate, tops: list[Exact | None]) -> Exact | None:
    known = sorted((top for top in tops if top is not None), reverse=True)
    if len(known) < len(tops):
        return None
    needed, optional = known[: rule.min_answered], known[rule.min_answered :]
    if rule.method == "mean":
        return Fraction(sum(needed), len(needed)) * rule.times
    return (sum(needed) + sum(top for top in optional if top > 0)) * rule.times
