"""An instrument, shaped for its pages."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from epro.catalogue.languages import language_name
from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import packs_of, versions_of
from instruments.attention_texts import is_default, rule_text
from instruments.definition import Instrument, Item, Mark, Option, Part, Reference, Score
from instruments.descriptions import Forms, score_rule, skip_rule
from instruments.marks import MEANINGS
from instruments.measures import measures_of
from instruments.numbers import written
from instruments.rounding import display
from instruments.texts import fill

_KINDS = {
    "choice": "One answer",
    "multiple": "Any number of answers",
    "rating": "Rating",
    "vas": "Visual analogue scale",
    "number": "Number",
    "date": "Date",
    "time": "Time of day",
    "text": "Free text",
    "display": "Text to read; no answer",
}


@dataclass(frozen=True)
class Answers:
    """The answers that an item accepts."""

    kind: str
    options: tuple[Option, ...]
    scale: str


@dataclass(frozen=True)
class Run:
    """Neighbouring items that share their answers and their rules, which are then shown once."""

    answers: Answers
    skip_rule: str
    hint: str
    marks: tuple[Mark, ...]
    items: list[tuple[Item, str]]


@dataclass(frozen=True)
class ScoreDetails:
    score: Score
    range: str
    rule: list[str]
    bands: list[tuple[str, str, int | None]]
    reference: str
    threshold: str


@dataclass(frozen=True)
class _Attention:
    """An attention rule in words, with the titles of the scores, or of the questions, that share it."""

    text: str
    is_default: bool
    marks: tuple[Mark, ...]
    titles: list[str]


@dataclass(frozen=True)
class PackStatus:
    label: str
    tone: str = ""


IN_USE, SUPERSEDED = PackStatus("In use", "success"), PackStatus("Superseded")


def status_of(pack: Pack, version: Version) -> PackStatus:
    if pack.number is None:
        return PackStatus("Draft", "info")
    if version.packs.get(pack.language) != pack:
        earlier = versions_of(version.key, version.study_id).filter(number__lt=version.number)
        is_kept = any(each.packs.get(pack.language) == pack for each in earlier)
        return PackStatus("Kept for studies on an earlier version", "info") if is_kept else SUPERSEDED
    if not pack.fits(version):
        return PackStatus("Out of date", "warning")
    return PackStatus("In use, made from earlier English", "info") if pack.texts_since_corrected(version) else IN_USE


def wordings(version: Version) -> dict[str, Any]:
    packs = packs_of(version).defer("words", "originals").order_by("language", "-pk")
    language = version.instrument.language
    return {
        "packs": [(pack, status_of(pack, version)) for pack in packs],
        "own_language": language_name(language),
        "own_standing": SUPERSEDED if language in version.packs else IN_USE,
        "validated_in": _validated_in(version),
    }


def listing(version: Version) -> dict[str, Any]:
    return outline(version.instrument) | {"validated_in": _validated_in(version)}


def _validated_in(version: Version) -> str:
    return ", ".join(pack.language_name for pack in version.packs.values() if pack.validated and pack.fits(version))


def outline(instrument: Instrument) -> dict[str, Any]:
    scores = list(instrument.scores.values())
    return {
        "instrument": instrument,
        "stand_in": instrument.wording == "stand-in",
        "headlines": [score.title for score in scores if score.headline] or [score.title for score in scores[:4]],
    }


def details(instrument: Instrument, forms: Forms | None = None) -> dict[str, Any]:
    scores = sorted(instrument.scores.values(), key=lambda score: (not score.headline, score.supplementary))
    marked: list[Instrument | Item | Score] = [instrument, *instrument.items.values(), *scores]
    sources = {mark.source for each in marked for mark in each.marks}
    names, attention = _placeholders(instrument), _attention(instrument)
    has_own = any(rule.text and not rule.is_default for rule in attention)
    return outline(instrument) | {
        "introduction": fill(instrument.introduction, names),
        "follow_up_introduction": fill(instrument.follow_up_introduction, names),
        "parts": [_part(instrument, part, names) for part in instrument.parts],
        "scores": [_score(instrument, score, forms) for score in scores],
        "meanings": [Mark(source, meaning) for source, meaning in MEANINGS.items()] if sources or has_own else [],
        "attention": attention,
        "has_default": any(rule.is_default for rule in attention),
    }


def _attention(instrument: Instrument) -> list[_Attention]:
    """The scores' rules, the questions', and last the scores that have none. It is empty if nothing has a rule."""
    alike: dict[tuple[bool, str, bool, tuple[Mark, ...]], list[str]] = {}
    for measure in measures_of(instrument).values():
        if measure.score or measure.has_rule:
            shared = measure.score is None, rule_text(measure), is_default(measure), measure.rule.marks
            alike.setdefault(shared, []).append(measure.title)
    rules = [_Attention(text, default, marks, titles) for (_, text, default, marks), titles in alike.items()]
    return sorted(rules, key=lambda rule: not rule.text) if any(rule.text for rule in rules) else []


def _placeholders(instrument: Instrument) -> dict[str, str]:
    """The words for each blank in a text: [medication] stands where a patient would see the medication's name."""
    answers = {name: f"[answer to {name}]" for name in instrument.questions}
    return answers | {name: f"[{attribute.label.lower()}]" for name, attribute in instrument.attributes.items()}


def _part(instrument: Instrument, part: Part, names: dict[str, str]) -> dict[str, Any]:
    def shared(item: Item) -> tuple[Answers, str, str, tuple[Mark, ...]]:
        return _answers(item), skip_rule(instrument, item), fill(item.hint, names), item.marks

    def runs(items: list[Item]) -> list[Run]:
        return [Run(*key, [(item, fill(item.text, names)) for item in run]) for key, run in groupby(items, shared)]

    sections = [(heading, runs(list(items))) for heading, items in groupby(part.items, lambda item: item.heading)]
    return {"part": part, "introduction": fill(part.introduction, names), "sections": sections}


def _answers(item: Item) -> Answers:
    if item.type in {"rating", "vas"}:
        ends = [(item.min, item.min_label), (item.max, item.max_label)]
        scale = " to ".join(f"{written(end or 0)} ({label})" if label else written(end or 0) for end, label in ends)
        return Answers(_KINDS[item.type], (), scale)
    scale = f"{item.allowed.capitalize()} {item.unit}".strip() if item.type == "number" else ""
    if item.earliest or item.latest:
        scale = item.allowed.partition(", written")[0].capitalize()
    return Answers(_KINDS[item.type], item.options, scale)


def _score(instrument: Instrument, score: Score, forms: Forms | None) -> ScoreDetails:
    counts = score.reference.bands if score.reference else {}
    return ScoreDetails(
        score=score,
        range="" if score.min is None or score.max is None else f"{written(score.min)} to {written(score.max)}",
        rule=score_rule(instrument, score, forms),
        bands=[(band.label, band.bounds, counts.get(band.id)) for band in score.bands],
        reference=_reference(score.reference) if score.reference else "",
        threshold="" if score.threshold is None else display(score.threshold, 2),
    )


def _reference(reference: Reference) -> str:
    figures = {"mean": reference.mean, "SD": reference.sd, "alpha": reference.alpha}
    known = [f"{name} {written(figure)}" for name, figure in figures.items() if figure is not None]
    text = ", ".join(known + ([f"{reference.n:,} patients"] if reference.n else []))
    return f"{text[0].upper()}{text[1:]}." if text else ""
