"""Putting an instrument together, with the checks that need the whole of it."""

import math
from collections.abc import Mapping
from dataclasses import replace

from instruments.codings import Canonical
from instruments.definition import Attribute, Instrument, Item, Part, Rights, Score
from instruments.loader.alerts import build_alerts
from instruments.loader.answer_checks import build_checks
from instruments.loader.attention import build_attention
from instruments.loader.cdisc import check_tests
from instruments.loader.codings import build_codings
from instruments.loader.document import Place
from instruments.loader.highlights import build_highlights
from instruments.loader.items import Entry, build_item, build_options, open_groups
from instruments.loader.names import Names, build_marks
from instruments.loader.schema import InstrumentSpec, PartSpec
from instruments.loader.scores import build_scores

_ITEMS_A_MINUTE = 4
_TEXTS = ("introduction", "follow_up_introduction", "reminder", "follow_up_reminder")


def build_instrument(spec: InstrumentSpec, top: Place) -> Instrument:
    names = Names()
    for key in ("scores", "alerts"):
        names.budget.spend(len(getattr(spec, key)), key, top / key)
    names.budget.spend(
        sum(len(alert.when) for alert in spec.alerts.values()), "characters of expressions", top / "alerts"
    )
    for key in ("attributes", "parameters"):
        for name in getattr(spec, key):
            names.claim(name, top / key / name)
    part_specs = _part_specs(spec, top)
    answer_sets = {name: build_options(options) for name, options in spec.answers.items()}
    entries: dict[str, dict[str, Entry]] = {name: {} for name in part_specs}
    for name, (part, place) in part_specs.items():
        for entry in open_groups(part.items, place / "items", answer_sets):
            item = build_item(entry, name, answer_sets)
            names.add_item(item, entry.place / "id")
            entries[name][item.id] = entry
    for name in spec.scores:
        names.claim(name, top / "scores" / name)
    scores = build_scores(spec.scores, top / "scores", names)
    tests = [(name, entry.spec.cdisc, entry.place) for part in entries.values() for name, entry in part.items()]
    tests += [(name, score.cdisc, top / "scores" / name) for name, score in spec.scores.items()]
    check_tests(spec.cdisc_category, tests)

    earlier = set(spec.attributes)
    for key in (*_TEXTS, "patient_title"):
        names.check_text(getattr(spec, key), earlier, top / key)
    parts = tuple(_part(name, *part_specs[name], entries[name], names, scores, earlier) for name in part_specs)
    items = {item.id: item for part in parts for item in part.items}
    instrument = Instrument(
        key=spec.key,
        title=spec.title,
        short_title=spec.short_title or spec.title,
        patient_title=spec.patient_title or spec.title,
        minutes=spec.minutes or math.ceil(len(items) / _ITEMS_A_MINUTE),
        recall_days=spec.recall_days,
        wording=spec.wording,
        language=spec.language,
        loinc=spec.loinc,
        cdisc_category=spec.cdisc_category,
        codings=build_codings(spec.codings),
        fhir=Canonical(**dict(spec.fhir or {})),
        rights=Rights(**dict(spec.rights or {})),
        note=spec.note,
        marks=build_marks(spec.marks),
        attributes={name: Attribute(**dict(attribute)) for name, attribute in spec.attributes.items()},
        parameters=spec.parameters,
        parts=parts,
        items=items,
        scores={name: scores[name] for name in spec.scores},
        highlights=build_highlights(spec.highlights, top / "highlights", items, scores),
        score_order=tuple(scores),
        **{key: getattr(spec, key) for key in _TEXTS},
    )
    return replace(
        instrument,
        alerts=build_alerts(spec.alerts, top / "alerts", instrument),
        attention=build_attention(spec.attention, top / "attention", instrument),
        checks=build_checks(spec.checks, top / "checks", names, instrument),
    )


def _part_specs(spec: InstrumentSpec, top: Place) -> dict[str, tuple[PartSpec, Place]]:
    if bool(spec.items) == bool(spec.parts):
        raise (top / "parts").error("a definition needs either 'items', or 'parts' that hold them")
    if spec.items:
        return {"main": (PartSpec.model_construct(title="", items=spec.items), top)}
    return {name: (part, top / "parts" / name) for name, part in spec.parts.items()}


def _part(
    name: str,
    spec: PartSpec,
    place: Place,
    entries: Mapping[str, Entry],
    names: Names,
    scores: Mapping[str, Score],
    earlier: set[str],
) -> Part:
    """Adds the part's questions to `earlier`, the ids that a skip rule or a text may use."""
    for key in ("introduction", "reminder"):
        names.check_text(getattr(spec, key), earlier, place / key)
    items = []
    for item_id, entry in entries.items():
        item = _with_skip_rule(names.items[item_id], entry, names, scores, earlier)
        for key in ("text", "hint", "heading"):
            names.check_text(getattr(item, key), earlier, entry.place / key)
        items.append(item)
        if not spec.together and item.type != "display":
            earlier.add(item_id)
    earlier.update(item.id for item in items if item.type != "display")
    return Part(id=name, items=tuple(items), **{key: value for key, value in spec if key != "items"})


def _with_skip_rule(item: Item, entry: Entry, names: Names, scores: Mapping[str, Score], earlier: set[str]) -> Item:
    if not entry.conditions:
        return item
    depends_on: dict[str, None] = {}
    for source, place in entry.conditions:
        for name in names.expression(source, place).names:
            reads = scores[name].items if name in scores else names.items.keys() & {name}
            names.budget.spend(len(reads) or 1, "references to items", place)
            for read in reads:
                if read not in earlier:
                    raise place.error(f"a skip rule can use only questions on earlier pages, and {read!r} is not one")
                depends_on[read] = None
    sources = [source for source, _ in entry.conditions]
    whole = sources[0] if len(sources) == 1 else " and ".join(f"({source})" for source in sources)
    return replace(item, show_if=names.expression(whole, entry.place), depends_on=tuple(depends_on))
