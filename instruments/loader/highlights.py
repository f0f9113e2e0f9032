"""The `highlights` of a definition."""

from collections.abc import Mapping, Sequence
from typing import Literal

from pydantic import BaseModel, ConfigDict

from instruments.definition import Item, Score
from instruments.highlights import Compare, Highlight, Pair, Worst
from instruments.loader.document import Place

_STRICT = ConfigDict(extra="forbid", str_strip_whitespace=True, str_min_length=1, defer_build=True)


class PairSpec(BaseModel):
    model_config = _STRICT
    expected: str
    outcome: str
    importance: str


class HighlightSpec(BaseModel):
    model_config = _STRICT
    kind: Literal["compare", "worst"]
    title: str
    rows: dict[str, PairSpec] = {}
    score: str | None = None


def build_highlights(
    specs: Sequence[HighlightSpec], place: Place, items: Mapping[str, Item], scores: Mapping[str, Score]
) -> tuple[Highlight, ...]:
    built: list[Highlight] = []
    for index, spec in enumerate(specs):
        with (here := place / index).apart():
            here.needs([spec.score or "", *(name for row in spec.rows.values() for _, name in row)])
            built.append(_compare(spec, here, items) if spec.kind == "compare" else _worst(spec, here, scores))
    return tuple(built)


def _compare(spec: HighlightSpec, place: Place, items: Mapping[str, Item]) -> Compare:
    if spec.score or not spec.rows:
        raise place.error("a 'compare' highlight needs 'rows', and takes no 'score'")
    for label, row in spec.rows.items():
        for key, name in row:
            if name not in items or items[name].identifying or not _is_numeric(items[name]):
                raise (place / "rows" / label / key).error(f"{name!r} is not an item answered with one number")
    return Compare(title=spec.title, pairs=tuple(Pair(label=label, **dict(row)) for label, row in spec.rows.items()))


def _is_numeric(item: Item) -> bool:
    if item.type == "choice":
        return all(isinstance(option.code, int) for option in item.options)
    return item.type in ("rating", "vas", "number")


def _worst(spec: HighlightSpec, place: Place, scores: Mapping[str, Score]) -> Worst:
    if spec.rows or not spec.score:
        raise place.error("a 'worst' highlight needs a 'score', and takes no 'rows'")
    score = scores.get(spec.score)
    if score is None or not score.better or not score.terms or any(term.is_score for term in score.terms.values()):
        raise (place / "score").error(f"{spec.score!r} is not a score that counts items and says which way is better")
    return Worst(title=spec.title, score=spec.score)
