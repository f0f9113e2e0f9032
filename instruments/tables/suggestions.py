"""Guesses at which column is which item, for a person to confirm. Nothing here is ever applied unseen."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from instruments.definition import Instrument, Item
from instruments.tables.column_names import split_name
from instruments.tables.header import column_key
from instruments.tables.numbering import NUMBERED
from instruments.tables.wordings import column_wordings, item_wordings, stems_and_rows, texts_of, words

_LEAST_LIKENESS = 0.5
_MOST_COMPARISONS = 250_000


def suggest_matches(headings: Sequence[str], instrument: Instrument, captions: Sequence[str] = ()) -> dict[str, str]:
    """An item's id for each heading that seems to be one: by wording, name, likeness, and last by number.

    `captions` are the questions' words for each heading, where the file has them.
    """
    texts = {heading: texts_of(heading, "".join(captions[at : at + 1])) for at, heading in enumerate(headings)}
    items = list(instrument.questions.values())
    found: dict[str, str] = {}
    for pairs in (_by_wording(texts, items), _whole_run(headings, instrument), _by_name(headings, instrument)):
        _take(found, pairs)
    left = [item for item in items if item.id not in found.values()]
    _take(found, _by_likeness({heading: each for heading, each in texts.items() if heading not in found}, left))
    _take(found, _by_number(headings, items))
    return {heading: found[heading] for heading in headings if heading in found}


def _take(found: dict[str, str], pairs: Iterator[tuple[str, str]]) -> None:
    taken = set(found.values())
    for heading, name in pairs:
        if heading not in found and name not in taken:
            found[heading] = name
            taken.add(name)


def _by_wording(texts: dict[str, list[str]], items: list[Item]) -> Iterator[tuple[str, str]]:
    known: dict[str, list[str]] = defaultdict(list)
    for item in items:
        for key in item_wordings(item) | {words(item.label)}:
            known[key].append(item.id)
    wordings = {heading: column_wordings(each) for heading, each in texts.items()}
    for level in (0, 1):
        for heading, keys in wordings.items():
            yield from ((heading, name) for key in sorted(keys[level]) for name in known.get(key, ()))


def _by_name(headings: Sequence[str], instrument: Instrument) -> Iterator[tuple[str, str]]:
    names = {column_key(start + name): name for name in instrument.questions for start in ("", f"{instrument.key}_")}
    for own_name in (str, lambda heading: split_name(heading)[2]):
        yield from ((each, names[key]) for each in headings if (key := column_key(own_name(each))) in names)


def _runs(headings: Sequence[str]) -> list[dict[str, int]]:
    """Headings that differ only by a number, the longest run first."""
    runs: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for heading in headings:
        group, _, name = split_name(heading)
        if match := NUMBERED.fullmatch(name):
            runs[group, match[1].casefold()][heading] = int(match[2])
    return sorted((run for run in runs.values() if len(run) > 1), key=len, reverse=True)


def _whole_run(headings: Sequence[str], instrument: Instrument) -> Iterator[tuple[str, str]]:
    """A run with as many columns as there are items, or scored items, is likely to be them in order."""
    scored = {name for score in instrument.scores.values() for name in score.items}
    written = [name for name, item in instrument.questions.items() if not item.implied]
    for names in (written, [name for name in written if name in scored]):
        for run in _runs(headings):
            if len(run) == len(names) and set(map(column_key, run)) != set(names):
                yield from zip(sorted(run, key=run.__getitem__), names, strict=True)
                return


def _by_number(headings: Sequence[str], items: list[Item]) -> Iterator[tuple[str, str]]:
    numbered = {int(match[2]): item.id for item in items if not item.host and (match := NUMBERED.fullmatch(item.id))}
    for run in _runs(headings)[:1]:
        if len(run) > len(items) / 2 or any("[" in heading for heading in run):
            yield from ((heading, numbered[number]) for heading, number in run.items() if number in numbered)


def _by_likeness(texts: dict[str, list[str]], items: list[Item]) -> Iterator[tuple[str, str]]:
    if len(texts) * len(items) > _MOST_COMPARISONS:
        return
    known = {item.id: [_stems(item.text), _stems(item.label)] for item in items}
    scores = []
    for heading, each in texts.items():
        rows = [row for text in each for _, row in stems_and_rows(text)]
        for own in map(_stems, each + rows):
            for name, theirs in known.items():
                likeness = max(2 * len(own & other) / (len(own) + len(other) or 1) for other in theirs)
                if likeness >= _LEAST_LIKENESS:
                    scores.append((likeness, heading, name))
    yield from ((heading, name) for _, heading, name in sorted(scores, key=lambda score: -score[0]))


def _stems(text: str) -> set[str]:
    return {word[:5] for word in re.findall(r"[^\W\d_]{3,}", text.casefold())}
