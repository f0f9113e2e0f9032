"""A definition as an R4 Questionnaire, with SDC's extensions for scores and for the harder skip rules."""

from dataclasses import asdict
from itertools import groupby
from typing import Any

from instruments.codings import Coding
from instruments.dates_and_times import moves, spans_midnight
from instruments.definition import Instrument, Item, Option, Part, Score
from instruments.formats.conversion import Finding
from instruments.formats.fhir.elements import CORE, LOINC, OUR_EXTENSIONS, OURS, OWN_KEYS, SDC, Json
from instruments.formats.fhir.enabling import as_enable_when, coding, is_integer
from instruments.formats.fhir.fhirpath.nodes import Unsupported
from instruments.formats.fhir.fhirpath.printer import FhirPath, fhir_code, fhir_value, value_key
from instruments.formats.fhir.omissions import omissions
from instruments.formats.fhir.systems import with_systems, with_systems_of
from instruments.formats.names import Unique, slug
from instruments.formats.ranks import Rank
from instruments.numbers import plain
from instruments.texts import fill, placeholders

_TYPES = {
    "choice": "choice",
    "multiple": "choice",
    "date": "date",
    "time": "time",
    "datetime": "dateTime",
    "text": "text",
    "display": "display",
}
_UCUM = "http://unitsofmeasure.org"
_KEYBOARDS = "http://hl7.org/fhir/uv/sdc/CodeSystem/keyboardType"
_VALUE_KEYS = {bool: "valueBoolean", int: "valueInteger", str: "valueString"}


def as_questionnaire(
    instrument: Instrument, *, base: str = OURS, worded: Instrument | None = None
) -> tuple[Json, list[Finding]]:
    """The Questionnaire, and what it leaves out. `worded` is the instrument in a pack's words.

    `base` ends in a slash, and begins each address that the definition does not give.
    """
    coded = with_systems(instrument, base)
    writer = _Writer(with_systems_of(coded, worded) if worded else coded, base)
    return writer.questionnaire(), writer.findings


def compact(element: Json) -> Json:
    """The element without its empty values, which FHIR does not allow."""
    return {key: value for key, value in element.items() if value is not None and value not in ("", [], {})}


class _Writer:
    def __init__(self, instrument: Instrument, base: str) -> None:
        self.instrument, self.base, self.fhirpath = instrument, base, FhirPath(instrument)
        self._conditions: dict[str, Json] = {}
        self.findings = list(omissions(instrument))
        self.unique = Unique(*(name.lower() for name in (*instrument.items, *instrument.scores)))
        texts = [
            instrument.introduction,
            instrument.reminder,
            instrument.follow_up_introduction,
            instrument.follow_up_reminder,
        ]
        texts += [part.introduction + part.reminder for part in instrument.parts]
        texts += [item.heading + item.text + item.hint for item in instrument.items.values()]
        self.placeholders = any(map(placeholders, texts))
        if self.placeholders:
            self._note("", "Other systems show a name in braces as it is written, and do not fill it in.", Rank.ASKED)

    def questionnaire(self) -> Json:
        instrument, rights = self.instrument, self.instrument.rights
        self._conditions = {item.id: self._condition(item) for item in instrument.items.values()}
        items = self._preamble(instrument)
        for part in instrument.parts:
            items += [self._part(part)] if part.title else self._sections(part)
        items += map(self._score, instrument.scores.values())
        attributes = [
            {
                "url": f"{OUR_EXTENSIONS}attribute",
                "extension": extensions_for(
                    "",
                    key=key,
                    label=each.label,
                    identifying=each.identifying,
                    **(asdict(each.source) if each.source else {}),
                ),
            }
            for key, each in instrument.attributes.items()
        ]
        name = slug(instrument.key)
        stand_in = "The questions are stand-ins, and not the owner's validated wording." * (
            instrument.wording == "stand-in"
        )
        return compact(
            {
                "resourceType": "Questionnaire",
                "id": instrument.key.replace("_", "-")[:64],
                "language": instrument.language,
                "extension": [
                    *extensions_for(OUR_EXTENSIONS, key=instrument.key, placeholders=self.placeholders),
                    *_own(instrument, "form"),
                    *attributes,
                ],
                "url": instrument.fhir.url or f"{self.base}Questionnaire/{instrument.key}",
                "version": instrument.fhir.version,
                "name": name[0].upper() + name[1:] if name[:1].isalpha() else f"Form{name}",
                "title": instrument.title,
                "status": "active",
                "subjectType": ["Patient"],
                "description": " ".join(filter(None, (stand_in, instrument.note))),
                "copyright": "\n\n".join(filter(None, (rights.owner, rights.contact, rights.note, rights.citation))),
                "code": codings_of(instrument),
                "item": items,
            }
        )

    def _note(self, name: str, reason: str, rank: Rank = Rank.DETAIL) -> None:
        self.findings.append(Finding(self.instrument.key, name, rank.of(reason)))

    def _text(self, text: str) -> str:
        return text if self.placeholders else fill(text)

    def _display(self, name: str, text: str, extension: Json) -> Json:
        return {"extension": [extension], "linkId": self.unique(name), "text": text, "type": "display"}

    def _preamble(self, owner: Instrument | Part) -> list[Json]:
        texts = {"introduction": owner.introduction, "reminder": owner.reminder}
        return [
            self._display(role, self._text(text), {"url": f"{OUR_EXTENSIONS}shown-as", "valueString": role})
            for role, text in texts.items()
            if text
        ]

    def _part(self, part: Part) -> Json:
        return {
            "extension": extensions_for(OUR_EXTENSIONS, part=part.id) + _own(part, "part"),
            "linkId": self.unique(part.id),
            "text": part.title,
            "type": "group",
            "item": self._preamble(part) + self._sections(part),
        }

    def _sections(self, part: Part) -> list[Json]:
        found: list[Json] = []
        for heading, run in groupby(part.items, lambda item: item.heading):
            items = [self._item(item) for item in run]
            if heading:
                items = [
                    {"linkId": self.unique("section"), "text": self._text(heading), "type": "group", "item": items}
                ]
            found += items
        return found

    def _item(self, item: Item) -> Json:
        kind = _TYPES.get(item.type, "integer" if item.whole else "decimal")
        kind = "string" if kind == "text" and item.format else kind
        extensions = _own(item, "item") + _limits(item.min, item.max, whole=item.whole) + self._span(item)
        if item.label != item.text:
            extensions += extensions_for(SDC, shortText=item.label)
        extensions += self._refinements(item)
        if item.searchable:
            extensions.append(_control("autocomplete"))
        elif item.type in {"rating", "vas", "multiple"}:
            extensions.append(_control("check-box" if item.type == "multiple" else "slider"))
        if item.is_duration:
            extensions.append(
                {"url": f"{CORE}questionnaire-unit", "valueCoding": _coding(Coding(_UCUM, item.unit, item.unit))}
            )
        elif unit := (_coding(item.unit_coding) if item.unit_coding else {}) | compact({"display": item.unit}):
            extensions.append({"url": f"{CORE}questionnaire-unit", "valueCoding": unit})
        text, captions = (
            self._text(item.text),
            {"help": self._text(item.hint), "lower": item.min_label, "upper": item.max_label},
        )
        if kind == "display":  # which may hold no items
            text, captions = "\n".join(filter(None, (text, captions["help"]))), {}
        condition = self._conditions[item.id]
        return compact(
            {
                "extension": extensions + condition.pop("extension", []),
                "linkId": item.id,
                "code": codings_of(item),
                "text": text,
                "type": kind,
                **condition,
                "required": _is_required(item) or None,
                "repeats": item.type == "multiple" or None,
                "answerOption": [self._option(item, each) for each in item.options if kind == "choice"],
                "item": [
                    self._display(f"{item.id}-{role}", words, _control(role))
                    for role, words in captions.items()
                    if words
                ],
            }
        )

    def _refinements(self, item: Item) -> list[Json]:
        found = extensions_for(
            OUR_EXTENSIONS,
            required=None if _is_required(item) else item.required,
            format=item.format if item.is_duration else None,
            host=item.host,
            host_option=None if item.host_option is None else fhir_code(item.host_option),
            implied=item.implied,
        )
        if item.format in {"email", "phone"}:
            found.append({"url": f"{SDC}keyboard", "valueCoding": {"system": _KEYBOARDS, "code": item.format}})
        if item.image:
            image = self.instrument.images[item.image]
            attachment = {"contentType": image.media_type, "data": image.base64, "title": fill(item.image_description)}
            found.append({"url": f"{SDC}itemMedia", "valueAttachment": attachment})
        return found

    def _span(self, item: Item) -> list[Json]:
        overnight = item.type == "time" and spans_midnight(item.earliest, item.latest)
        found, reason = [], "Other systems will not check a limit that moves with the day, or runs through midnight."
        if item.type == "datetime":
            reason = "Other systems will not check its limits, which are by the patient's clock."
        for end, limit in (("min", item.earliest), ("max", item.latest)):
            if overnight or moves(limit) or (limit and item.type == "datetime"):
                found += extensions_for(OUR_EXTENSIONS, **{end: limit})
                self._note(item.id, reason, Rank.CHECKED)
            elif limit:
                found.append({"url": f"{CORE}{end}Value", value_key(item): fhir_value(item, limit)})
        return found

    def _option(self, item: Item, option: Option) -> Json:
        if fhir_code(option.code) != str(option.code):
            self._note(item.id, "The spaces in its codes are made single, as FHIR requires.")
        extensions = weight_extensions(option) + _own(option, "option")
        if option.exclusive and item.type == "multiple":
            extensions.append({"url": f"{CORE}questionnaire-optionExclusive", "valueBoolean": True})
        return compact({"extension": extensions, "valueCoding": coding(self.instrument, option)})

    def _condition(self, item: Item) -> Json:
        if item.show_if is None:
            return {}
        try:
            simple = as_enable_when(item.show_if.tree, self.instrument)
            return simple or {"extension": [_expression("enableWhen", self.fhirpath.test(item.show_if.tree))]}
        except Unsupported as cause:
            self._note(item.id, f"Always asked, as its skip rule cannot be written: {cause}.", Rank.ASKED)
            self.fhirpath.lost_rules.append(item.id)
            return {}

    def _score(self, score: Score) -> Json:
        """A score's item, kept even if its formula cannot be written, so that a response can still hold its value."""
        extensions = [{"url": f"{CORE}questionnaire-hidden", "valueBoolean": True}, *_own(score, "score")]
        try:
            extensions.append(_expression("calculated", self.fhirpath.score(score)))
            if score.show_if:
                extensions.append(_expression("enableWhen", self.fhirpath.test(score.show_if.tree)))
        except Unsupported as cause:
            self._note(score.id, f"Its formula is left out: {cause}.", Rank.SCORE)
        extensions += _limits(score.min, score.max, whole=False)
        named = {"linkId": score.id, "code": codings_of(score), "text": score.title}
        return compact(
            {"extension": extensions, **named, "type": "string" if score.text else "decimal", "readOnly": True}
        )


def _is_required(item: Item) -> bool:
    """Whether FHIR's `required` says it. That leaves no room for a prompt, or for declining."""
    return item.required == "must" and not item.prefer_not_to_say


def loinc_codings(code: str) -> list[Json]:
    return [{"system": LOINC, "code": code}] if code else []


def codings_of(owner: Instrument | Item | Score) -> list[Json]:
    """The owner's terminology codes, with its `loinc` once."""
    listed = (LOINC, owner.loinc) in {(each.system, each.code) for each in owner.codings}
    return [*map(_coding, owner.codings), *([] if listed else loinc_codings(owner.loinc))]


def _coding(code: Coding) -> Json:
    return compact(code._asdict())


def weight_extensions(option: Option) -> list[Json]:
    if option.value is None or not option.weighted:
        return []
    return [{"url": f"{CORE}ordinalValue", "valueDecimal": plain(option.value)}]


def extensions_for(base: str, **values: Any) -> list[Json]:
    given = {name: value for name, value in values.items() if value is not None and value is not False and value != ""}
    return [{"url": base + name, _VALUE_KEYS[type(value)]: value} for name, value in given.items()]


def _own(owner: object, kind: str) -> list[Json]:
    return extensions_for(OUR_EXTENSIONS, **{key: getattr(owner, key) for key in OWN_KEYS[kind]})


def _control(code: str) -> Json:
    concept = {"coding": [{"system": "http://hl7.org/fhir/questionnaire-item-control", "code": code}]}
    return {"url": f"{CORE}questionnaire-itemControl", "valueCodeableConcept": concept}


def _expression(kind: str, source: str) -> Json:
    return {"url": f"{SDC}{kind}Expression", "valueExpression": {"language": "text/fhirpath", "expression": source}}


def _limits(least: float | None, most: float | None, *, whole: bool) -> list[Json]:
    return [
        {"url": CORE + name, "valueInteger" if whole and is_integer(limit) else "valueDecimal": limit}
        for name, limit in (("minValue", least), ("maxValue", most))
        if limit is not None
    ]
