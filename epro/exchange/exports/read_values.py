"""The columns for what a form read from another form, or from the participant's details."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from epro.exchange.exports.columns import Cell, Column, Kind, cell_of, kind_of
from epro.exchange.exports.versions import by_version
from epro.exchange.exports.wordings import merged
from epro.responses.extracts.records import Form, Person, Record
from instruments.definition import Item, Origin, Score

_DETAILS: dict[str, Kind] = {"age": "integer", "birth_date": "date", "start_date": "date"}
_WHEN = {"latest": "its latest answers up to then", "same_visit": "the same visit", "first": "its first answers"}


def read_columns(form: Form, name: str) -> Iterator[Column]:
    """The value that decided what was asked, where it came from and, if a formula reads it, what it is now."""
    versions = {n: each for n, each in form.versions.items() if name in each.attributes}
    origins = [each.attributes[name].source for each in versions.values()]
    sources = form.sources[name]
    kind = _kind(origins, sources)

    def pinned(_: Person, record: Record) -> Cell:
        return cell_of(record.attributes.get(name), kind)

    def current(_: Person, record: Record) -> Cell:
        return cell_of(record.current.get(name, record.attributes.get(name)), kind)

    labels = {tag: _labels(each, kind) for tag, each in sources.items() if isinstance(each, Item)}
    notes = {n: f"From {_in_words(each)}." if each else "" for n, each in zip(versions, origins, strict=True)}
    label = attribute_label(form, name, ", when asked")
    column = Column(name, label, kind, pinned, merged(labels), source=name, note=by_version(notes))
    yield (column := replace(column, versions=versions.keys(), differs=("source",) * (len(set(notes.values())) > 1)))
    if any(name in score.attributes for each in versions.values() for score in each.scores.values()):
        yield replace(column, name=f"{name}_scored", label=attribute_label(form, name, ", as scored"), read=current)
    label = attribute_label(form, name, ": where it was read")
    where = Column(f"{name}_from", label, "text", lambda _, each: each.origins.get(name))
    yield replace(where, source=name, versions=versions.keys())


def attribute_label(form: Form, name: str, ending: str) -> str:
    having = {number: each.attributes[name] for number, each in form.versions.items() if name in each.attributes}
    return by_version({number: each.label + ending for number, each in having.items()})


def _kind(origins: list[Origin | None], sources: Mapping[str, Item | Score]) -> Kind:
    kinds: set[Kind] = {
        _DETAILS.get(each.detail, "text") if each else "text" for each in origins if not each or each.detail
    }
    kinds |= {"text" if each.text else "number" for each in sources.values() if isinstance(each, Score)}
    if items := [each for each in sources.values() if isinstance(each, Item)]:
        kinds.add(kind_of(items))
    return kinds.pop() if len(kinds) == 1 else "number" if kinds == {"integer", "number"} else "text"


def _labels(item: Item, kind: Kind) -> dict[Any, str]:
    """None for ticked boxes, as a value such as 1|3 is in no list."""
    options = () if item.type == "multiple" else item.options
    return {str(each.code) if kind == "text" else each.code: each.label for each in options}


def _in_words(origin: Origin) -> str:
    if origin.detail:
        return f"the participant's {origin.detail.replace('_', ' ')}"
    return f"{origin.item} of {origin.form}, at {_WHEN.get(origin.at, origin.at)}"
