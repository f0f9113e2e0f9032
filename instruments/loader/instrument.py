"""Putting an instrument together, with the checks that need the whole of it."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

from instruments.codings import Canonical
from instruments.definition import Instrument, Item, Part, Rights, Score
from instruments.images import Image, ImageError, from_base64
from instruments.loader.alerts import build_alerts
from instruments.loader.answer_checks import build_checks
from instruments.loader.attention import build_attention
from instruments.loader.attributes import build_attribute
from instruments.loader.cdisc import check_tests
from instruments.loader.codings import build_codings
from instruments.loader.companions import implied_by, name_taken, placed
from instruments.loader.document import Place
from instruments.loader.highlights import build_highlights
from instruments.loader.items import Entry, build_item, build_options, open_groups
from instruments.loader.names import Names, build_marks
from instruments.loader.schema import InstrumentSpec, PartSpec
from instruments.loader.scores import build_scores
from instruments.loader.shape import suggestion

_ITEMS_A_MINUTE = 4
_TEXTS = ("introduction", "follow_up_introduction", "reminder", "follow_up_reminder")


@dataclass(frozen=True)
class _Before:
    """The ids that come earlier than a question, by their places in `earlier`."""

    earlier: Mapping[str, int]
    question: str

    def __contains__(self, name: object) -> bool:
        return name in self.earlier and self.earlier[str(name)] < self.earlier.get(self.question, len(self.earlier))


def build_instrument(spec: InstrumentSpec, top: Place) -> Instrument:
    names = Names()
    for key in ("scores", "alerts", "images"):
        names.budget.spend(len(getattr(spec, key)), key, top / key)
    names.budget.spend(
        sum(len(alert.when) for alert in spec.alerts.values()), "characters of expressions", top / "alerts"
    )
    _add_attributes(spec, top, names)
    part_specs = _part_specs(spec, top)
    answer_sets = {name: build_options(options) for name, options in spec.answers.items()}
    entries: dict[str, dict[str, Entry]] = {name: {} for name in part_specs}
    for name, (part, place) in part_specs.items():
        for entry in open_groups(part.items, place / "items", answer_sets):
            with entry.place.apart(None if entry.spec.id in names.places else entry.spec.id):
                entries[name] |= _add_item(build_item(entry, name, answer_sets), entry, spec, names)
            if entry.spec.id in top.document.broken:
                top.document.broken |= {f"{entry.spec.id}_{end}" for end in ("other", "declined")} - names.items.keys()
    own_ids = {}
    for name, score in spec.scores.items():
        with (top / "scores" / name).apart():
            names.claim(name, top / "scores" / name)
            own_ids[name] = score
    scores = build_scores(own_ids, top / "scores", names)
    tests = [(name, entry.spec.cdisc, entry.place) for part in entries.values() for name, entry in part.items()]
    tests += [(name, score.cdisc, top / "scores" / name) for name, score in spec.scores.items()]
    with top.apart():
        check_tests(spec.cdisc_category, tests)

    earlier = dict.fromkeys(spec.attributes, -1)
    for key in (*_TEXTS, "patient_title"):
        with (top / key).apart():
            names.check_text(getattr(spec, key), earlier, top / key)
    parts = tuple(_part(name, *part_specs[name], entries[name], names, scores, earlier) for name in part_specs)
    items = {item.id: item for part in parts for item in part.items}
    instrument = Instrument(
        key=spec.key,
        title=spec.title,
        short_title=spec.short_title or spec.title,
        patient_title=spec.patient_title or spec.title,
        minutes=spec.minutes or math.ceil(sum(not item.host for item in items.values()) / _ITEMS_A_MINUTE),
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
        attributes=names.attributes,
        images=_images(spec.images, top / "images"),
        parameters=spec.parameters,
        parts=parts,
        items=items,
        scores={name: scores[name] for name in spec.scores if name in scores},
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


def _add_attributes(spec: InstrumentSpec, top: Place, names: Names) -> None:
    for name, attribute in spec.attributes.items():
        with (place := top / "attributes" / name).apart(name):
            names.claim(name, place)
            names.attributes[name] = build_attribute(attribute, place)
    for name in spec.parameters:
        with (place := top / "parameters" / name).apart():
            names.claim(name, place)


def _images(texts: Mapping[str, str], place: Place) -> dict[str, Image]:
    images = {}
    for name, text in texts.items():
        try:
            images[name] = from_base64(text)
        except ImageError as error:
            (place / name).report(str(error)[0].lower() + str(error)[1:].removesuffix("."))
    return images


def _add_item(item: Item, entry: Entry, spec: InstrumentSpec, names: Names) -> dict[str, Entry]:
    """Adds an item and the companions that it implies, and gives the entry of each."""
    if item.image and item.image not in spec.images:
        hint = suggestion(item.image, spec.images)
        (entry.place / "image").report(f"there is no image called {item.image!r} under 'images'{hint}")
    item, entry = placed(item, entry, names.items)
    if (other := names.items.get(item.id)) and other.implied:
        raise name_taken(other, names.places[item.id])
    names.add_item(item, entry.place / "id")
    entries = {item.id: entry}
    for companion, implied in implied_by(item, entry, spec):
        if companion.id in names.places or companion.id in spec.scores:
            raise name_taken(companion, implied.place)
        names.add_item(companion, implied.place)
        entries[companion.id] = implied
    return entries


def _part_specs(spec: InstrumentSpec, top: Place) -> dict[str, tuple[PartSpec, Place]]:
    if bool(spec.items) == bool(spec.parts):
        (top / "parts").report("a definition needs either 'items', or 'parts' that hold them")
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
    earlier: dict[str, int],
) -> Part:
    """Adds the part's questions to `earlier`, the ids that a skip rule or a text may use."""
    for key in ("introduction", "reminder"):
        with (place / key).apart():
            names.check_text(getattr(spec, key), earlier, place / key)
    items = []
    for item_id, entry in entries.items():
        item = names.items[item_id]
        # A companion is on its host's page, so nothing after the host is earlier than it.
        known: Container[str] = _Before(earlier, item.host) if item.host else earlier
        with entry.place.apart():
            item = _with_skip_rule(item, entry, names, scores, known)
        for key in ("text", "hint", "heading", "image_description"):
            if text := getattr(item, key):
                with entry.place.apart():
                    names.check_text(text, known, entry.place / key)
        items.append(item)
        if not spec.together and item.type != "display":
            earlier[item_id] = len(earlier)
    for item in items:
        if item.type != "display":
            earlier.setdefault(item.id, len(earlier))
    return Part(id=name, items=tuple(items), **{key: value for key, value in spec if key != "items"})


def _with_skip_rule(
    item: Item, entry: Entry, names: Names, scores: Mapping[str, Score], earlier: Container[str]
) -> Item:
    if not entry.conditions:
        return item
    depends_on: dict[str, None] = {}
    for source, place in entry.conditions:
        for name in names.expression(source, place).names:
            place.needs([name])
            reads = scores[name].items if name in scores else names.items.keys() & {name}
            names.budget.spend(len(reads) or 1, "references to items", place)
            for read in reads:
                if read not in earlier and read != item.host:
                    raise place.error(f"a skip rule can use only questions on earlier pages, and {read!r} is not one")
                depends_on[read] = None
    sources = [source for source, _ in entry.conditions]
    whole = sources[0] if len(sources) == 1 else " and ".join(f"({source})" for source in sources)
    return replace(item, show_if=names.expression(whole, entry.place), depends_on=tuple(depends_on))
