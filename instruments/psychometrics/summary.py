"""The main figures by id, for programs. One that cannot be computed is None."""

import math
from typing import Any

from instruments.definition import Score
from instruments.psychometrics import components
from instruments.psychometrics.consistency import Consistency
from instruments.psychometrics.distribution import describe, percent_at
from instruments.psychometrics.estimable import NotEstimable
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import all_scales, scored_items


def summary(sample: Sample) -> dict[str, Any]:
    scales, terms = all_scales(sample.instrument), scored_items(sample.instrument)
    scores = {name: _score(sample, score, scales.get(name)) for name, score in sample.instrument.scores.items()}
    items = {}
    for name, term in terms.items():
        found = describe(sample.term(term))
        totals = (score["items"][name]["item_total"] for score in scores.values() if name in score["items"])
        total = next((each for each in totals if each is not None), None)
        items[name] = {"n": found.n, "mean": _finite(found.mean), "sd": _finite(found.sd), "item_total": total}
    try:
        matrix = components.correlations(sample.matrix(terms.values())) if terms else None
    except NotEstimable:
        matrix = None
    eigenvalues = None if matrix is None else components.eigenvalues(matrix).tolist()
    return {"scores": scores, "items": items, "eigenvalues": eigenvalues}


def _score(sample: Sample, score: Score, scale: Score | None) -> dict[str, Any]:
    values, places = sample.score(score.id), sample.bands(score)
    found = describe(values)
    reliability: Consistency | None = None
    items = {name: dict.fromkeys(["item_total", "alpha_if_dropped"]) for name in (scale or score).terms}
    try:
        reliability = sample.consistency(scale) if scale else None
    except NotEstimable:
        reliability = None
    if reliability:
        for item, total, dropped in zip(
            items.values(), reliability.item_total, reliability.alpha_if_dropped, strict=True
        ):
            item.update(item_total=total, alpha_if_dropped=dropped)
    return {
        "n": found.n,
        **{name: _finite(getattr(found, name)) for name in found._fields[1:]},
        "floor_percent": percent_at(values, score.min),
        "ceiling_percent": percent_at(values, score.max),
        "alpha": reliability and reliability.alpha,
        "alpha_interval": reliability and list(reliability.interval),
        "alpha_n": reliability and reliability.n,
        "bands": {band.id: int((places == place).sum()) for place, band in enumerate(score.bands)},
        "items": items,
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
