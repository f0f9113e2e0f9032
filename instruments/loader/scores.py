"""From the file's scores to the instrument's, each built after those it reads."""

import math
from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from instruments.loader.cdisc import build_test
from instruments.loader.codings import build_codings
from instruments.loader.document import Place
from instruments.loader.names import Names, build_marks
from instruments.loader.rules import aggregate_range, build_aggregate, raw_term, rule_key
from instruments.loader.schema import BandSpec, ScoreSpec
from instruments.numbers import Exact, exact, plain
from instruments.rules import Aggregate, Fixed, Term
from instruments.scores import Band, Reference, Score

_AS_WRITTEN = ("title", "better", "headline", "supplementary", "decimals", "average", "threshold_note", "note", "loinc")


def build_scores(specs: Mapping[str, ScoreSpec], place: Place, names: Names) -> dict[str, Score]:
    """The scores in an order in which they can be worked out."""
    reads: dict[str, list[str]] = {}
    for name, spec in specs.items():
        with (place / name).apart(name):
            reads[name] = _reads(spec, place / name, names)
    order = _in_order(reads, place)
    position = {name: index for index, name in enumerate(names.items)}
    scores: dict[str, Score] = {}
    for name in order:
        with (place / name).apart(name):
            place.needs(reads[name])
            count = sum(len(scores[each].items) + 1 if each in scores else 1 for each in reads[name])
            names.budget.spend(count, "references to items", place / name)
            items = {item for each in reads[name] for item in (scores[each].items if each in scores else [each])}
            ordered = tuple(sorted(items & position.keys(), key=position.__getitem__))
            score = _score(name, specs[name], place / name, names, scores, ordered)
            scores[name] = _with_what_it_reads(score, names, scores)
    return scores


def _in_order(reads: Mapping[str, list[str]], place: Place) -> list[str]:
    left = dict(reads)
    while True:
        graph = {name: [each for each in read if each in left] for name, read in left.items()}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
        (place / circle[0]).report(f"a score cannot depend on itself: {' → '.join(circle)}")
        place.document.broken.update(circle)
        left = {name: read for name, read in left.items() if name not in circle}


def _with_what_it_reads(score: Score, names: Names, scores: Mapping[str, Score]) -> Score:
    read = {each for name in score.reads for each in (scores[name].attributes if name in scores else [name])}
    attributes = tuple(name for name in names.attributes if name in read)
    identifying = score.text and (
        any(names.items[name].identifying for name in score.items)
        or any(names.attributes[name].identifying for name in attributes)
    )
    inner = (scores[name] for name in score.reads if name in scores)
    reads_now = any(each.reads_now for each in score.expressions) or any(each.reads_now for each in inner)
    return replace(score, attributes=attributes, identifying=identifying, reads_now=reads_now)


def _reads(spec: ScoreSpec, place: Place, names: Names) -> list[str]:
    key = rule_key(spec, place)
    read = list(names.expression(spec.formula, place / key).names if spec.formula else getattr(spec, key))
    for index, name in enumerate(read):
        names.check(name, place / key / index)
    for index, fixed in enumerate(spec.fixed):
        read += names.expression(fixed.when, place / "fixed" / index / "when").names
    if spec.show_if:
        read += names.expression(spec.show_if, place / "show_if").names
    return read


def _score(
    name: str, spec: ScoreSpec, place: Place, names: Names, scores: Mapping[str, Score], items: tuple[str, ...]
) -> Score:
    rule = names.expression(spec.formula, place) if spec.formula else build_aggregate(spec, place, names.items, scores)
    terms: dict[str, Term] = {}
    counted = {term.id: term for term in rule.terms} if isinstance(rule, Aggregate) else dict.fromkeys(rule.names)
    for each, term in counted.items():
        if each in scores:
            terms |= scores[each].terms
        elif each in names.items and not names.items[each].host and (term := term or raw_term(names.items[each])):
            terms[each] = term
    least, most = _range(spec, rule if isinstance(rule, Aggregate) else None, place)
    if spec.reference and (strays := spec.reference.bands.keys() - spec.bands.keys()):
        raise (place / "reference" / "bands").error(f"this score has no band {min(strays)!r}")
    return Score(
        id=name,
        rule=rule,
        items=items,
        terms={} if spec.text else terms,
        text=spec.text,
        show_if=names.expression(spec.show_if, place) if spec.show_if else None,
        fixed=tuple(Fixed(names.expression(fixed.when, place), fixed.value) for fixed in spec.fixed),
        min=_plain(least),
        max=_plain(most),
        bands=_bands(spec.bands, place / "bands"),
        reference=Reference(**dict(spec.reference)) if spec.reference else None,
        threshold=_threshold(spec, place / "threshold"),
        marks=build_marks(spec.marks),
        cdisc=build_test(spec.cdisc),
        codings=build_codings(spec.codings),
        **{key: getattr(spec, key) for key in _AS_WRITTEN},
    )


def _plain(number: Exact | None) -> float | None:
    return None if number is None else plain(number)


def _range(spec: ScoreSpec, rule: Aggregate | None, place: Place) -> tuple[Exact | None, Exact | None]:
    least, most = aggregate_range(rule) if rule else (None, None)
    if any(edge is not None and not -1e300 < edge < 1e300 for edge in (least, most)):
        raise place.error("this score's range is too large to store; check its 'times'")
    for key, stated, worked_out in (("min", spec.min, least), ("max", spec.max, most)):
        if stated is not None and worked_out is not None and stated != worked_out:
            raise (place / key).error(f"the rule gives a {key!r} of {plain(worked_out)}, not {plain(stated)}")
    least, most = spec.min if least is None else least, spec.max if most is None else most
    if least is not None and most is not None and least >= most:
        raise (place / "max").error("'max' must be greater than 'min'")
    for index, fixed in enumerate(spec.fixed):
        if (least is not None and fixed.value < least) or (most is not None and fixed.value > most):
            raise (place / "fixed" / index / "value").error("this value is outside the score's range")
    return least, most


def _bands(specs: Mapping[str, BandSpec], place: Place) -> tuple[Band, ...]:
    bands: list[Band] = []
    for name, spec in specs.items():
        if None not in (spec.at_least, spec.over) or None not in (spec.at_most, spec.under):
            raise (place / name).error("a band has one lower edge (at_least or over) and one upper (at_most or under)")
        band = Band(
            id=name,
            label=spec.label,
            min=_plain(spec.over if spec.at_least is None else spec.at_least),
            max=_plain(spec.under if spec.at_most is None else spec.at_most),
            includes_min=spec.over is None,
            includes_max=spec.under is None,
        )
        if (band.min is None and band.max is None) or _ends_before(band, band):
            raise (place / name).error("a band needs an edge, and its lower edge must be below its upper")
        if bands and not _ends_before(bands[-1], band):
            raise (place / name).error(
                f"this band must start above {bands[-1].id!r}: list bands from lowest to highest"
            )
        bands.append(band)
    return tuple(bands)


def _ends_before(lower: Band, upper: Band) -> bool:
    if lower.max is None or upper.min is None:
        return False
    return lower.max < upper.min or (lower.max == upper.min and not (lower.includes_max and upper.includes_min))


def _threshold(spec: ScoreSpec, place: Place) -> float | None:
    if spec.threshold is None:
        return None
    if spec.threshold == "reliable_change":
        if not spec.reference or spec.reference.sd is None or spec.reference.alpha is None:
            raise place.error("reliable_change needs the 'sd' and 'alpha' of a 'reference'")
        return 1.96 * math.sqrt(2) * spec.reference.sd * math.sqrt(1 - spec.reference.alpha)
    if (number := exact(spec.threshold)) is None or number <= 0:
        raise place.error("'threshold' should be a number above 0, or reliable_change")
    return float(number)
