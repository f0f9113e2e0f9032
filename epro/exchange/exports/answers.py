"""The columns for an instrument's items and scores, across its versions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, time
from typing import Any

from epro.exchange.exports.columns import Cell, Column, Translation, as_text, kind_of
from epro.exchange.exports.wordings import Asked, label_of, merged, options_of, question_of
from epro.responses.extracts.records import Person, Record
from instruments.definition import Item, Score
from instruments.flow import State
from instruments.items import Code
from instruments.numbers import written

TICKED = {0: "Not ticked", 1: "Ticked"}


def item_columns(
    name: str, versions: Mapping[int, Item], *, boxes: bool, asked: Sequence[Asked] = ()
) -> Iterator[Column]:
    """An item's column. With `boxes`, one that takes several answers is followed by a column of 0 and 1 for each.

    `asked` has the words that it was asked in. Without it, they are the definitions' own.
    """
    kind = kind_of(versions.values())
    asked = asked or [Asked(f"v{number}", item) for number, item in versions.items()]
    leads = [each for each in asked if not each.translated_to]
    latest = leads[-1].item

    def read(_: Person, record: Record) -> Cell:
        value: Any = record.answers.get(name)
        if value is None:
            return record.states.get(name, State.NOT_ASKED)
        if kind == "text":
            return "|".join(map(str, value)) if isinstance(value, list) else as_text(value)
        if kind == "time_of_day":
            return time.fromisoformat(value)
        return date.fromisoformat(value) if kind == "date" else value

    def stored(code: Code) -> Code:
        return str(code) if kind == "text" else code

    note = f"{latest.allowed[0].upper()}{latest.allowed[1:]}" + (f" ({latest.unit})" if latest.unit else "")
    note += ", joined by |." if latest.type == "multiple" else "."
    translations = {}
    for language in sorted({each.translated_to for each in asked} - {""}):
        own = [each for each in asked if each.translated_to == language]
        translations[language] = Translation(question_of(own), options_of(own, stored))
    column = Column(
        name,
        label_of(latest, versions[max(versions)]),
        kind,
        read,
        options_of(leads, stored),
        "item",
        name,
        question_of(leads),
        note,
        versions.keys(),
        weights=_weights(versions, stored),
        inapplicable=_inapplicable(versions, stored),
        translations=translations,
    )
    yield column
    for code in column.values if boxes else ():
        having = {n: item.codes[code] for n, item in versions.items() if item.type == "multiple" and code in item.codes}
        if having:
            yield _box(column, code, having)


def _weights(versions: Mapping[int, Item], stored: Callable[[Code], Code]) -> dict[Code, str]:
    def weights(item: Item) -> dict[Code, str]:
        return {stored(each.code): "" if each.value is None else written(float(each.value)) for each in item.options}

    return merged({f"v{number}": weights(item) for number, item in versions.items()})


def _inapplicable(versions: Mapping[int, Item], stored: Callable[[Code], Code]) -> dict[Code, list[int]]:
    found: dict[Code, list[int]] = {}
    for number, item in versions.items():
        for option in item.options:
            if option.does_not_apply:
                found.setdefault(stored(option.code), []).append(number)
    return found


def _box(item: Column, code: str, codes: Mapping[int, Code]) -> Column:
    """A tick box's column. `codes` has its code as each version that offers it stores it."""
    name = item.name

    def read(_: Person, record: Record) -> Cell:
        if record.version not in codes:
            return State.NOT_ASKED
        return int(codes[record.version] in record.answers[name]) if name in record.answers else record.states[name]

    translations = {
        language: Translation(f"{each.text}: {each.values[code]}", {})
        for language, each in item.translations.items()
        if code in each.values
    }
    label = f"{item.label}: {item.values[code]}"
    box = Column(f"{name}___{code}", label, "integer", read, TICKED, "box", name, versions=sorted(codes))
    return replace(box, translations=translations, option=code)


def score_columns(name: str, versions: Mapping[int, Score]) -> Iterator[Column]:
    latest = versions[max(versions)]

    def value(_: Person, record: Record) -> Cell:
        return record.scores[name].value if name in record.scores else None

    def band(_: Person, record: Record) -> Cell:
        return record.scores[name].band if name in record.scores else None

    least, most = latest.min, latest.max
    notes = [
        "" if least is None or most is None else f"From {written(least)} to {written(most)}.",
        f"{latest.better.capitalize()} is better." if latest.better else "",
    ]
    note = " ".join(filter(None, notes))
    yield Column(name, latest.title, "number", value, role="score", source=name, note=note, versions=versions.keys())
    if bands := merged({f"v{n}": {each.id: each.label for each in score.bands} for n, score in versions.items()}):
        note = "; ".join(f"{each.id}: {each.bounds}" for each in latest.bands)
        label = f"{latest.title}: band"
        yield Column(f"{name}_band", label, "text", band, bands, "band", name, note=note, versions=versions.keys())
