"""The columns for an instrument's items and scores, across its versions."""

from collections.abc import Iterator, Mapping
from datetime import date, time
from typing import Any

from epro.exchange.exports.columns import Cell, Column, as_text, kind_of
from epro.responses.extracts.records import Person, Record
from instruments.definition import Item, Score
from instruments.flow import State
from instruments.items import Code
from instruments.numbers import written

TICKED = {0: "Not ticked", 1: "Ticked"}


def item_columns(name: str, versions: Mapping[int, Item], *, boxes: bool) -> Iterator[Column]:
    """An item's column. With `boxes`, one that takes several answers is followed by a column of 0 and 1 for each."""
    kind, latest = kind_of(versions.values()), versions[max(versions)]
    labels = _merged({n: {each.code: each.label for each in item.options} for n, item in versions.items()})

    def read(_: Person, record: Record) -> Cell:
        value: Any = record.answers.get(name)
        if value is None:
            return record.states.get(name, State.NOT_ASKED)
        if kind == "text":
            return "|".join(map(str, value)) if isinstance(value, list) else as_text(value)
        if kind == "time_of_day":
            return time.fromisoformat(value)
        return date.fromisoformat(value) if kind == "date" else value

    values = {str(code): label for code, label in labels.items()} if kind == "text" else labels
    note = f"{latest.allowed[0].upper()}{latest.allowed[1:]}" + (f" ({latest.unit})" if latest.unit else "")
    note += ", joined by |." if latest.type == "multiple" else "."
    text = _by_version({number: item.text for number, item in versions.items()})
    yield Column(name, latest.label, kind, read, values, "item", name, text, note, versions.keys())
    for code, label in labels.items() if boxes else ():
        having = {n for n, item in versions.items() if item.type == "multiple" and str(code) in item.codes}
        if having:
            yield _box(name, code, f"{latest.label}: {label}", having)


def _box(name: str, code: Code, label: str, versions: set[int]) -> Column:
    def read(_: Person, record: Record) -> Cell:
        if record.version not in versions:
            return State.NOT_ASKED
        return int(code in record.answers[name]) if name in record.answers else record.states[name]

    return Column(f"{name}___{code}", label, "integer", read, TICKED, "box", name, versions=sorted(versions))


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
    if bands := _merged({n: {each.id: each.label for each in score.bands} for n, score in versions.items()}):
        note = "; ".join(f"{each.id}: {each.bounds}" for each in latest.bands)
        label = f"{latest.title}: band"
        yield Column(f"{name}_band", label, "text", band, bands, "band", name, note=note, versions=versions.keys())


def _merged(labels: Mapping[int, Mapping[Any, str]]) -> dict[Any, str]:
    codes = dict.fromkeys(code for each in labels.values() for code in each)
    return {code: _by_version({n: each[code] for n, each in labels.items() if code in each}) for code in codes}


def _by_version(texts: Mapping[int, str]) -> str:
    """One label for all versions. Where they disagree it says so: the same code may not mean the same thing."""
    if len(set(texts.values())) == 1:
        return texts[max(texts)]
    return " / ".join(f"v{number}: {text}" for number, text in texts.items())
