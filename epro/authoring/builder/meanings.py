"""Warnings that an edit has changed what a rule or score means, though nobody touched it.

Each save compares what every use of a question meant before with what it means after. The draft keeps the earlier
meaning of those that differ, until the edit is undone, the rule is rewritten or an editor accepts the new one.
"""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from epro.authoring.builder import state
from epro.authoring.builder.outline import HANDLE, Outline
from epro.authoring.builder.uses import (
    ORDER_TESTS,
    Use,
    counted_in,
    meets,
    name_of,
    number,
    subjects,
    uses,
    value_of,
)
from epro.authoring.models import Draft
from epro.authoring.study_forms import forms_of
from epro.errors import Refused
from instruments.expressions import Constant

Meaning = dict[str, Any]
_UNSURE = re.compile(
    r"(i )?(do ?n[o'’]t know|(am )?not sure|unsure|can ?n?[o'’]t (say|remember)|not applicable)\W*", re.I
)


@dataclass(frozen=True)
class Doubt:
    at: tuple[str, ...]
    text: str
    about: str
    """The name of the rule or score, for a page that does not show it."""
    change: str = ""
    """The key under which an editor can accept it."""


@dataclass(frozen=True)
class _Reading:
    use: Use
    subject: Outline
    reader: Outline | None
    """The other form that makes the use, if it is not the question's own."""

    @property
    def key(self) -> str:
        use = self.use
        tests = [(test.operator, [each for each in test.operands if isinstance(each, Constant)]) for test in use.tests]
        parts = (self.reader and self.reader.get("key"), use.entry[HANDLE], use.field, self.subject[HANDLE])
        return hashlib.sha256(repr((parts, tests, use.terms)).encode()).hexdigest()[:20]

    @property
    def meaning(self) -> Meaning:
        subject, tests = self.subject, self.use.tests
        options = [
            [each[HANDLE], str(each.get("label")), [meets(each, test) for test in tests] or value_of(each, {}, subject)]
            for each in subject["options"]
        ]
        return {"kind": subject["kind"], "unit": str(subject.get("unit", "")), "options": options}


def changed_meanings(draft: Draft, outline: Outline) -> dict[str, Meaning]:
    """The earlier meanings to keep, when the draft is about to become `outline`."""
    readers = _readers(draft)
    before = {each.key: each for each in _readings(state.outline(draft), readers)}
    kept = {}
    for now in _readings(outline, readers):
        old = draft.meanings.get(now.key) or (before[now.key].meaning if now.key in before else None)
        if old and _differs(old, now.meaning):
            kept[now.key] = old
    return kept


def doubts(draft: Draft) -> list[Doubt]:
    """What to check in the draft's rules, and in other forms' rules that read it."""
    outline, found = state.outline(draft), []
    for each in _readings(outline, _readers(draft)):
        for text, change in _remarks(each, draft.meanings):
            about = name_of(each.use.entry)
            if each.reader:
                text = f"“{about}”, in the form “{name_of(each.reader)}”, reads this. {text}"
                found.append(Doubt((each.subject[HANDLE],), text, name_of(each.subject), change))
            else:
                found.append(Doubt((each.use.entry[HANDLE], each.use.field), text, about, change))
    read = {source.get("form") for source in _sources(outline).values()}
    for other in draft.study.drafts.filter(key__in=read).exclude(pk=draft.pk):
        for each in _read_from(_outline_of(other), outline):
            at, about = (each.use.entry[HANDLE], each.use.field), name_of(each.use.entry)
            found += [Doubt(at, text, about, change) for text, change in _remarks(each, other.meanings)]
    return list(dict.fromkeys([*found, *_miscounted(outline)]))


def _outline_of(draft: Draft) -> Outline:
    try:
        return state.outline(draft)
    except Refused:
        return {}


def _readers(draft: Draft) -> list[Outline]:
    """The study's other forms that may read this one. A draft stands for its published version."""
    drafts = draft.study.drafts.exclude(pk=draft.pk).filter(source__contains=draft.key)
    forms = {
        each.key: state.read(each.source, ())
        for each in forms_of(draft.study)
        if each.key != draft.key and any(at.form == draft.key for at in each.instrument.read_elsewhere.values())
    }
    return list((forms | {each.key: _outline_of(each) for each in drafts}).values())


def _sources(outline: Outline) -> dict[str, dict[str, str]]:
    sourced = (each for each in outline.get("attributes", ()) if isinstance(each.get("from"), dict))
    return {each["id"]: {key: str(value) for key, value in each["from"].items()} for each in sourced}


def _readings(outline: Outline, readers: list[Outline]) -> Iterator[_Reading]:
    known = subjects(outline)
    yield from (_Reading(use, known[use.name], None) for use in uses(outline) if use.name in known)
    for reader in readers:
        yield from _read_from(outline, reader)


def _read_from(outline: Outline, reader: Outline) -> Iterator[_Reading]:
    known, sources = subjects(outline), _sources(reader)
    for use in uses(reader):
        source = sources.get(use.name, {})
        if source.get("form") == outline.get("key") and source.get("item") in known:
            yield _Reading(use, known[source["item"]], reader)


def _differs(old: Meaning, new: Meaning) -> bool:
    if old["kind"] != new["kind"] or not new["unit"].startswith(old["unit"]):  # a unit is typed a letter at a time
        return True
    # An option is the same one if it has only been reworded, or if another list has its words.
    now = {name: effect for handle, label, effect in new["options"] for name in (label, handle)}
    kept = [(was, now.get(handle, now.get(label))) for handle, label, was in old["options"] if {handle, label} & {*now}]
    if any(was != effect for was, effect in kept):
        return True
    # Taking an option away changes nothing for the rest, unless another takes its place or none is left.
    counted, counts = (sum(_counts(effect) for _, _, effect in each["options"]) for each in (old, new))
    staying = sum(_counts(was) for was, _ in kept)
    return staying < counted and (counts > staying or not counts)


def _counts(effect: Any) -> bool:
    return any(effect) if isinstance(effect, list) else effect is not None


def _remarks(reading: _Reading, earlier: dict[str, Meaning]) -> Iterator[tuple[str, str]]:
    name, options = name_of(reading.subject), reading.subject["options"]
    if (old := earlier.get(reading.key)) and _differs(old, new := reading.meaning):
        if (old["kind"], old["unit"]) != (new["kind"], new["unit"]):
            was, now = (f"{each['kind']} in {each['unit']}" if each["unit"] else each["kind"] for each in (old, new))
            written = "These bands were" if reading.use.field == "bands" else "It was"
            yield f"{written} written when “{name}” was {was}. That is now {now}.", reading.key
        else:
            yield (
                f"The answers to “{name}” have changed. It took {_taken(old)}, and now takes {_taken(new)}.",
                reading.key,
            )
        return
    scale = [each for each in options if value_of(each, {}, reading.subject) is not None]
    codes = [code for each in scale if (code := number(each.get("id"))) is not None]
    for test in reading.use.tests if _is_out_of_order(codes) else ():
        # Two runs are a cut across the scale as shown, which is what the rule's words say.
        if test.operator in ORDER_TESTS and len(list(groupby(meets(each, test) for each in scale))) != 2:
            taken = ", ".join(f"“{each.get('label')}”" for each in scale if meets(each, test)) or "no answer"
            yield f"The codes of “{name}” are not in the order shown, so this takes {taken}.", ""


def _is_out_of_order(values: list[float]) -> bool:
    return len({one < other for one, other in pairwise(values)}) > 1


def _taken(meaning: Meaning) -> str:
    words = [
        f"“{label}”" if isinstance(effect, list) else f"“{label}” as {effect:g}"
        for _, label, effect in meaning["options"]
        if _counts(effect)
    ]
    return ", ".join(words[:8]) + (" and more" if words[8:] else "") or "no answer"


def _miscounted(outline: Outline) -> Iterator[Doubt]:
    """Options that a score counts out of their order, or counts though they are no point on the scale."""
    known = subjects(outline)
    for score in outline.get("scores", ()):
        seen = set()
        for method, name in counted_in(score):
            question = known.get(name, {})
            valued = [(each, value_of(each, score, question)) for each in question.get("options", ())]
            counted = [(each, value) for each, value in valued if value is not None]
            # A value that differs from its code was given on purpose.
            if any(value != value_of({"id": each.get("id")}, {}, {}) or "value" in each for each, value in counted):
                continue
            shown = ", ".join(f"“{each.get('label')}” as {value:g}" for each, value in counted)
            if unsure := [each["label"] for each, _ in counted if _UNSURE.fullmatch(str(each.get("label")))]:
                advice = f"To leave out “{unsure[0]}”, tick its “Does not apply”."
            elif _is_out_of_order([value for _, value in counted]):
                advice = "That is not the order shown. Change the codes, or set “Counts as”."
            else:
                continue
            if shown not in seen:
                seen.add(shown)
                yield Doubt((score[HANDLE], method), f"“{name_of(question)}” counts {shown}. {advice}", name_of(score))
