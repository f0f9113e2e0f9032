"""Code systems for what has none of its own, named so that one code has one meaning.

A name ends in a digest of what its codes mean, so it is the same wherever and whenever it is worked out. Other
systems store these names: what goes into a digest must not change.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from instruments import library
from instruments.definition import Instrument, Item, Score
from instruments.formats.fhir.elements import OURS
from instruments.rules import Aggregate

_MADE_HERE = re.compile(r".*/CodeSystem/[\w-]+-answers-([0-9a-f]{12})")


class ScoreSystems(NamedTuple):
    """The code systems of a score's id, and of its bands' ids."""

    score: str
    bands: str


def digest(meaning: object) -> str:
    return hashlib.sha256(json.dumps(meaning, default=str).encode()).hexdigest()[:12]


def with_systems(instrument: Instrument, base: str = OURS) -> Instrument:
    """The instrument with a code system on each choice. Questions that have the same answers share one."""
    home = f"{base}CodeSystem/{instrument.key}"
    one_list = base == OURS and _is_built_in_with_one_list(instrument)

    def systems(item: Item) -> list[str]:
        meaning = digest(sorted((str(each.code), each.label) for each in item.options))
        own = home if one_list else f"{home}-answers-{meaning}"
        return [each.system if _still_holds(each.system, meaning) else own for each in item.options]

    return _given(instrument, systems)


def with_systems_of(plain: Instrument, worded: Instrument) -> Instrument:
    """The instrument in a pack's words, with the systems of its own: an answer has one code in every language."""
    return _given(worded, lambda item: [each.system for each in plain.items[item.id].options])


def score_systems(versions: Iterable[Instrument], base: str = OURS) -> dict[str, ScoreSystems]:
    """The systems of the last version's scores. `versions` are an instrument's, from its first.

    The first meaning that an id had is in the instrument's plain system, and any other in one with a digest.
    """
    first: dict[tuple[str, str], str] = {}

    def system(home: str, codes: Iterable[str], meaning: str) -> str:
        claims = dict.fromkeys(((home, code) for code in codes), meaning)
        if any(first.get(claim, meaning) != meaning for claim in claims):
            return f"{home}-{meaning}"
        first.update(claims)
        return home

    found: dict[str, ScoreSystems] = {}
    for instrument in versions:
        home, meanings, found = f"{base}CodeSystem/{instrument.key}", _meanings(instrument), {}
        for name, score in instrument.scores.items():
            bands = digest([name, meanings[name], [(band.id, band.label, band.bounds) for band in score.bands]])
            found[name] = ScoreSystems(
                system(f"{home}-scores", [name], meanings[name]),
                system(f"{home}-bands", [band.id for band in score.bands], bands),
            )
    return found


def _given(instrument: Instrument, systems: Callable[[Item], list[str]]) -> Instrument:
    def coded(item: Item) -> Item:
        if item.type not in {"choice", "multiple"}:
            return item
        pairs = zip(item.options, systems(item), strict=True)
        return replace(item, options=tuple(replace(each, system=system) for each, system in pairs))

    parts = tuple(replace(part, items=tuple(map(coded, part.items))) for part in instrument.parts)
    return replace(instrument, parts=parts, items={item.id: item for part in parts for item in part.items})


def _still_holds(system: str, meaning: str) -> bool:
    """Whether to keep a definition's system. One that epro named is dropped once its answers have been edited."""
    made = _MADE_HERE.fullmatch(system)
    return made[1] == meaning if made else bool(system)


def _is_built_in_with_one_list(instrument: Instrument) -> bool:
    """Whether the instrument's key alone names its answers, as it does where no code has two labels."""
    built_in, labels = library.keys(), _labels(instrument)
    return (
        instrument.key in built_in
        and len(dict(labels)) == len(labels)
        and labels == _labels(library.load(instrument.key))
    )


def _labels(instrument: Instrument) -> set[tuple[str, str]]:
    choices = (item for item in instrument.items.values() if item.type in {"choice", "multiple"})
    return {(str(each.code), each.label) for item in choices for each in item.options}


def _meanings(instrument: Instrument) -> dict[str, str]:
    """A digest of each score's title and of all that decides its value."""
    found = {name: str(value) for name, value in instrument.parameters.items()}
    for name in instrument.score_order:
        score = instrument.scores[name]
        rule, reads = _rule(score)
        fixed = [(each.when.source, each.value) for each in score.fixed]
        terms = [
            (each.id, each.min, each.max, each.reverse, list((each.values or {}).items()))
            for each in score.terms.values()
        ]
        added = [score.show_if.source] if score.show_if else []  # without one, the digest is what it always was
        found[name] = digest([score.title, rule, fixed, terms, [found.get(each, each) for each in reads], *added])
    return found


def _rule(score: Score) -> tuple[object, list[str]]:
    """A score's rule as plain values, and the ids that it reads."""
    rule = score.rule
    if isinstance(rule, Aggregate):
        turned = [term.id for term in rule.terms if term.reverse]
        return (rule.method, rule.min_answered, rule.times, turned), [term.id for term in rule.terms]
    return rule.source.split(), sorted(rule.names)
