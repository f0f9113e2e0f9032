"""What differs between the versions that share a column, so that no label speaks for one as if for all."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby, pairwise
from typing import Any

from epro.exchange.exports.columns import Column
from instruments.definition import Instrument, Item, Score
from instruments.library.earlier import is_rewording

_MOST_NAMED = 20
_OF_ITEMS: dict[str, Callable[[Item], object]] = {
    "type": lambda item: item.type,
    "unit": lambda item: item.unit,
    "range": lambda item: (item.min, item.max, item.earliest, item.latest),
    "codes": lambda item: {each.code: each.does_not_apply for each in item.options},
    "skip rule": lambda item: item.show_if,
}
_OF_SCORES: dict[str, Callable[[Score], object]] = {
    "rule": lambda score: (score.rule, score.fixed, score.show_if, score.text),
    "range": lambda score: (score.min, score.max),
    "better end": lambda score: score.better,
    "bands": lambda score: {each.id: each.bounds for each in score.bands},
}


def by_version(texts: Mapping[int, str]) -> str:
    """One text, or each with the versions that have it: `v1-v3: Hours / v4: Minutes`."""
    runs = [(text, list(numbers)) for text, numbers in groupby(texts, texts.__getitem__)]
    if len(runs) == 1:
        return runs[0][0]
    return " / ".join(f"v{run[0]}{f'-v{run[-1]}' * (len(run) > 1)}: {text or 'none'}" for text, run in runs)


def are_alike(texts: Iterable[str], definition: Instrument | None) -> bool:
    """Whether texts, oldest first, differ only in case, in spacing, or as the library has put its own words right."""
    return all(
        one.casefold().split() == two.casefold().split() or (definition and is_rewording(definition, one, two))
        for one, two in pairwise(texts)
    )


def item_differences(versions: Mapping[int, Item], definition: Instrument | None) -> Iterator[str]:
    items = list(versions.values())
    words = ([getattr(each, name) for each in items] for name in ("label", "text", "min_label", "max_label"))
    if not all(are_alike(each, definition) for each in words):
        yield "wording"
    yield from _differing(_OF_ITEMS, items)
    codes = {option.code for item in items for option in item.options}
    offered = [[each for item in items for each in item.options if each.code == code] for code in codes]
    if not all(are_alike((each.label for each in options), definition) for options in offered):
        yield "answers' labels"
    if any(len({each.value for each in options}) > 1 for options in offered):
        yield "weights"


def score_differences(versions: Mapping[int, Score], definitions: Mapping[int, Instrument]) -> Iterator[str]:
    scores, latest = list(versions.values()), definitions.get(max(versions))
    if not are_alike((each.title for each in scores), latest):
        yield "title"
    yield from _differing(_OF_SCORES, scores)
    # The same rule gives another number once what it reads has changed.
    for name in {name for score in scores for name in score.items} if definitions else ():
        read = {n: definitions[n].items[name] for n, score in versions.items() if name in score.items}
        if {"type", "unit", "codes", "weights"}.intersection(item_differences(read, latest)):
            yield "items"
            return


def pooling_warning(columns: Iterable[Column]) -> str:
    """What to tell whoever may pool these columns. It is empty if their versions agree."""
    found = [f"{each.name} ({', '.join(each.differs)})" for each in columns if each.differs]
    if not found:
        return ""
    more = f"; and {len(found) - _MOST_NAMED:,} more" * (len(found) > _MOST_NAMED)
    named = "; ".join(found[:_MOST_NAMED])
    return f"the versions differ in {named}{more}. Check each response's version before pooling these."


def _differing(aspects: Mapping[str, Callable[[Any], object]], versions: list[Any]) -> Iterator[str]:
    return (name for name, read in aspects.items() if any(read(a) != read(b) for a, b in pairwise(versions)))
