"""The columns for an instrument's items and scores, across its versions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from epro.exchange.exports.columns import Cell, Column, Kind, Translation, cell_of, kind_of
from epro.exchange.exports.versions import are_alike, by_version, item_differences, score_differences
from epro.exchange.exports.wordings import Asked, by_code, label_of, merged, options_of, question_of
from epro.responses.extracts.records import Person, Record
from instruments.definition import Instrument, Item, Score
from instruments.flow import State
from instruments.items import Code
from instruments.numbers import written

TICKED = {0: "Not ticked", 1: "Ticked"}
_UNITS = {"min": "minutes", "s": "seconds"}
_REQUIRED = {
    "prompt": "Patients who leave it are asked again.",
    "must": "Required on screen; a paper or a file may still lack it.",
}


def item_columns(
    name: str,
    versions: Mapping[int, Item],
    *,
    boxes: bool,
    asked: Sequence[Asked] = (),
    definition: Instrument | None = None,
) -> Iterator[Column]:
    """An item's column. With `boxes`, one that takes several answers is followed by a column of 0 and 1 for each.

    `asked` has the words that it was asked in. Without it, they are the definitions' own. `definition` is the
    newest, by which the library's own rewordings are known.
    """
    kind = kind_of(versions.values())
    asked = asked or [Asked(f"v{number}", item) for number, item in versions.items()]
    leads = [each for each in asked if not each.translated_to]
    worded = {each.version: each.item for each in leads}
    labels = _labels(worded, versions, definition)

    def read(_: Person, record: Record) -> Cell:
        value: Any = record.answers.get(name)
        return record.states.get(name, State.NOT_ASKED) if value is None else cell_of(value, kind)

    def stored(code: Code) -> Code:
        return str(code) if kind == "text" else code

    inapplicable, translations = _inapplicable(versions, stored), {}
    for language in sorted({each.translated_to for each in asked} - {""}):
        own = [each for each in asked if each.translated_to == language]
        translations[language] = Translation(question_of(own), options_of(own, stored))
    column = Column(
        name,
        by_version(labels),
        kind,
        read,
        options_of(leads, stored),
        "item",
        name,
        question_of(leads),
        by_version({number: " ".join(_notes_on(item)) for number, item in worded.items()}),
        versions.keys(),
        weights=_weights(versions, stored),
        inapplicable=inapplicable,
        translations=translations,
        possible={
            code: [n for n, item in versions.items() if str(code) in item.codes or not item.options]
            for code in inapplicable
        },
        units={number: item.unit for number, item in versions.items()},
        differs=tuple(item_differences(versions, definition)),
    )
    yield column
    for code in column.values if boxes else ():
        having = {n: item.codes[code] for n, item in versions.items() if item.type == "multiple" and code in item.codes}
        if having:
            box = _box(column, code, having)
            if len(set(labels.values())) > 1:
                box = replace(
                    box, label=by_version({n: f"{labels[n]}: {worded[n].describe(having[n])}" for n in having})
                )
            yield box


def _labels(worded: Mapping[int, Item], versions: Mapping[int, Item], definition: Instrument | None) -> dict[int, str]:
    """Each version's label. It names the unit of a length of time, and any unit that changed."""
    converted = len({item.unit for item in versions.values()}) > 1

    def label(number: int) -> str:
        item = versions[number]
        unit = _UNITS[item.unit] if item.is_duration else item.unit * converted
        return label_of(worded[number], item) + f" ({unit})" * bool(unit)

    alike = not converted and are_alike((item.label for item in versions.values()), definition)
    return {number: label(max(versions) if alike else number) for number in versions}


def _notes_on(item: Item) -> Iterator[str]:
    if item.is_duration:
        limits = "" if item.max is None else f", from {written(item.min or 0)} to {written(item.max)}"
        yield f"A length of time, as a whole number of {_UNITS[item.unit]}{limits}."
    else:
        unit, joined = f" ({item.unit})" if item.unit else "", ", joined by |" * (item.type == "multiple")
        yield f"{item.allowed[0].upper()}{item.allowed[1:]}{unit}{joined}."
    if item.type == "datetime":
        yield "By the participant's clock."
    if alone := [str(option.code) for option in item.options if option.exclusive]:
        yield f"Ticked alone, except perhaps on paper: {', '.join(alone)}."
    if item.required:
        yield _REQUIRED[item.required]
    if item.declines:
        yield f"1 if they preferred not to answer {item.host}, which is then unanswered. Otherwise it is absent."
    elif item.host:
        yield f"Asked when option {item.host_option} of {item.host} is chosen."


def _weights(versions: Mapping[int, Item], stored: Callable[[Code], Code]) -> dict[Code, str]:
    def weights(item: Item) -> dict[Code, str]:
        return {
            stored(each.code): "none" if each.value is None else written(float(each.value)) for each in item.options
        }

    found = by_code({f"v{number}": weights(item) for number, item in versions.items()})
    return {code: "" if weight == "none" else weight for code, weight in found.items()}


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


def score_columns(
    name: str, versions: Mapping[int, Score], definitions: Mapping[int, Instrument] | None = None
) -> Iterator[Column]:
    """A score's column, and its band's. `definitions` are the instrument's versions."""
    differs = tuple(score_differences(versions, definitions or {}))
    titles = {n: versions[n if "title" in differs else max(versions)].title for n in versions}
    kind: Kind = "text" if any(each.text for each in versions.values()) else "number"

    def value(_: Person, record: Record) -> Cell:
        result = record.scores.get(name)
        return None if result is None else result.text or cell_of(result.value, kind)

    def band(_: Person, record: Record) -> Cell:
        return record.scores[name].band if name in record.scores else None

    note = by_version({number: _note_on(score) for number, score in versions.items()})
    column = Column(name, by_version(titles), kind, value, role="score", source=name, note=note)
    yield replace(column, versions=versions.keys(), differs=tuple(each for each in differs if each != "bands"))
    if bands := merged({f"v{n}": {each.id: each.label for each in score.bands} for n, score in versions.items()}):
        edges = {n: "; ".join(f"{each.id}: {each.bounds}" for each in score.bands) for n, score in versions.items()}
        label = by_version({number: f"{title}: band" for number, title in titles.items()})
        column = Column(f"{name}_band", label, "text", band, bands, "band", name, note=by_version(edges))
        yield replace(column, versions=versions.keys(), differs=("bands",) * ("bands" in differs))


def _note_on(score: Score) -> str:
    notes = [
        "" if score.min is None or score.max is None else f"From {written(score.min)} to {written(score.max)}.",
        f"{score.better.capitalize()} is better." if score.better else "",
        "A result in words." * score.text,
        f"Given only when {score.show_if.source}." if score.show_if else "",
    ]
    return " ".join(filter(None, notes))
