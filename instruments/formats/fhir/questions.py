"""One FHIR item as the keys of one of ours."""

import re
from functools import partial

from instruments.cleaning import MAX_LINE
from instruments.durations import UNITS
from instruments.formats.companions import with_keys
from instruments.formats.drafts import LONGEST_PLAIN_LIST, Draft, Keys
from instruments.formats.fhir.choices import as_options, code_in, list_address, listed_options
from instruments.formats.fhir.codings import coding_keys
from instruments.formats.fhir.elements import (
    OURS,
    WEIGHTS,
    Json,
    clock_time,
    control_of,
    extension,
    extensions,
    first,
    number,
    string,
    value_of,
    words,
)
from instruments.formats.fhir.fhirpath.nodes import Unsupported
from instruments.formats.fhir.fields import Field
from instruments.formats.names import Unique
from instruments.formats.ranks import Rank
from instruments.formats.spans import span_keys
from instruments.loader.items import MAX_RATING_POINTS
from instruments.numbers import Exact, written

NUMERIC = ("integer", "decimal", "quantity")
_AS_TEXT = {"string": "", "text": "", "url": "an address"}
_FORMATS = ("line", "email", "phone")
_CANNOT_ASK = {"attachment": "it asks for a file", "reference": "it points to a record in another system"}


def answer_keys(field: Field, draft: Draft) -> Keys:
    """A field's type, and the keys that the type needs. Raises Unsupported for what cannot be asked at all."""
    item, kind = field.source, field.type
    if kind == "display":
        return {"type": "display"}
    if field.choices:
        return _choice(field, draft)
    if kind in _CANNOT_ASK:
        raise Unsupported(_CANNOT_ASK[kind])
    if field.repeats:
        draft.note(field.id, Rank.ASKED.of("It takes one answer, where the original takes several."))
    if field.lacks_its_list:
        advice = " Give its ValueSet and CodeSystem files alongside." if list_address(item) else ""
        draft.note(field.id, Rank.ASKED.of(f"Asked as free text: {field.why_no_list}.{advice}"))
        return {"type": "text"}
    return _number(field, draft) if kind in NUMERIC else _date_or_text(field, draft)


def _date_or_text(field: Field, draft: Draft) -> Keys:
    kind = field.type
    if kind in {"date", "time", "datetime"}:
        earliest, latest = (_date_or_time_limit(field.source, end) for end in ("min", "max"))
        return {"type": kind, **span_keys(kind, earliest, latest, partial(draft.note, field.id))}
    if extensions(field.source, "minValue", "maxValue"):
        draft.note(field.id, Rank.CHECKED.of("Its earliest and latest values are not checked."))
    if kind not in _AS_TEXT:
        raise Unsupported(f"FHIR has no type of item called {kind}" if kind else "it has no type")
    if _AS_TEXT[kind]:
        draft.note(field.id, Rank.CHECKED.of(f"Asked as free text, which is not checked to be {_AS_TEXT[kind]}."))
    keyboard = string(first(extension(field.source, "keyboard")).get("code"))
    is_line = kind != "text" and (number(field.source.get("maxLength")) or 0) <= MAX_LINE
    return {"type": "text", "format": keyboard if keyboard in _FORMATS else "line" if is_line else None}


def _date_or_time_limit(item: Json, end: str) -> str:
    """A limit as a definition would write it, if it can. FHIRPath's `today() - 90 days` is one that can."""
    limit = first(extensions(item, f"{end}Value", f"epro-{end}"))
    worked_out = extension(
        first(limit.get("_valueDate") or limit.get("_valueDateTime")), "cqf-expression", "cqf-calculatedValue"
    )
    source = string(first(worked_out).get("expression"))
    if found := re.fullmatch(r"today\(\)(?:( *[+-] *[0-9]+) *days?)?", source):
        return f"today{found[1] or ''}"
    text = "now" if source == "now()" else source or string(value_of(limit))
    return (clock_time(text) or text or "unreadable") if limit else ""


def limits(item: Json) -> tuple[Exact | None, Exact | None]:
    least, most = (extension(item, f"{end}Value", f"{end}Quantity") for end in ("min", "max"))
    return number(first(least).get("value", least)), number(first(most).get("value", most))


def captions(field: Field, *controls: str) -> str:
    """The words of the display items within a field that have one of these controls."""
    return " ".join(words(each.source, "text") for each in field.children if control_of(each.source) in controls)


def _choice(field: Field, draft: Draft) -> Keys:
    if len(field.choices) < len(listed_options(field.source)):
        draft.note(field.id, Rank.ASKED.of("An answer with neither a code nor a label is left out."))
    for each in field.choices if field.type != "boolean" else ():
        if each.code != (code := code_in(value_of(each.answer))):
            draft.note(field.id, f"Two of its answers have the code {code}, so the later one has {each.code}.")
        elif not each.system and _has_foreign_system(each.answer):
            draft.note(field.id, "Its answers' system is not an absolute address, so they are given another.")
    for option in listed_options(field.source):
        weights = (
            each for holder in (option, first(option.get("valueCoding"))) for each in extensions(holder, *WEIGHTS)
        )
        if any(number(value_of(each)) is None for each in weights):
            reason = f"The weight of its answer {code_in(value_of(option))} is not a number, so that answer has none."
            draft.note(field.id, Rank.SCORE.of(reason))
    options = as_options(field.choices)
    for each in field.choices:
        if each.exclusive and field.multiple:
            options = with_keys(options, each.code, exclusive=True)
    if field.type == "open-choice" or string(field.source.get("answerConstraint")).startswith("optionsOr"):
        options = _with_own_answer(field, options, draft)
    long = control_of(field.source) == "drop-down" and len(options) > LONGEST_PLAIN_LIST
    searchable = long or control_of(field.source) in {"autocomplete", "lookup"}
    return {"type": "multiple" if field.multiple else "choice", "options": options, "searchable": searchable}


def _with_own_answer(field: Field, options: Keys, draft: Draft) -> Keys:
    """The options, with one that opens a box for an answer that is not listed."""
    root = list(field.lineage())[-1]
    if any(each.id == f"{field.id}_other" for each in root.descendants()):
        draft.note(field.id, Rank.ASKED.of("Only its listed answers are offered: patients cannot type another."))
        return options
    if listed := [each.code for each in field.choices if re.fullmatch(r"(?i)other\b.{0,25}", each.label)]:
        return with_keys(options, listed[0], please_say=True)
    label = string(extension(field.source, "openLabel")) or "Other"
    draft.note(field.id, Rank.ASKED.of(f"It gains the answer “{label}”, with a box for one that is not listed."))
    return options | {Unique(*map(str.lower, options))("other"): {"label": label, "please_say": True}}


def _has_foreign_system(answer: Json) -> bool:
    coding = first(answer.get("valueCoding"))
    system = string(coding.get("system"))
    return bool(system and coding.get("code")) and not system.startswith(OURS)


def _number(field: Field, draft: Draft) -> Keys:
    item, whole = field.source, field.type == "integer"
    least, most = limits(item)
    if any(value_of(each) is None for each in extensions(item, "minValue", "maxValue")):
        draft.note(field.id, Rank.CHECKED.of("A limit that is worked out from other answers is not checked."))
    if least is not None and most is not None and least >= most:
        draft.note(field.id, Rank.CHECKED.of("Its limits are not checked, as the lowest is not below the highest."))
        least = most = None
    if (duration := string(extension(item, "epro-format"))) in UNITS:
        return {"type": "number", "format": duration, "min": least and written(least), "max": most and written(most)}
    keys: Keys = {"type": "number", "whole": whole, "unit": _unit(field, draft)}
    unit = coding_keys(first(extension(item, "unit", "unitOption")))
    keys["unit_coding"] = {key: text for key, text in unit.items() if key != "display"}
    if control_of(item) == "slider" and most is not None and most > (least or 0):
        least, step = least or 0, number(extension(item, "sliderStepValue"))
        points = (whole or step == 1) and least % 1 == most % 1 == 0 and most - least < MAX_RATING_POINTS
        if (step and not (points and step == 1)) or (whole and not points):
            draft.note(field.id, Rank.CHECKED.of("Its slider does not keep to the original's steps."))
        ends = {"min_label": captions(field, "lower"), "max_label": captions(field, "upper")}
        keys = {"type": "rating" if points else "vas", "hint": keys["unit"], **ends}
    elif control_of(item) == "slider":
        draft.note(field.id, Rank.ASKED.of("Asked as a number, as its slider has no upper end."))
    return keys | {key: written(value) for key, value in (("min", least), ("max", most)) if value is not None}


def _unit(field: Field, draft: Draft) -> str:
    units = [first(value_of(each)) for each in extensions(field.source, "unit", "unitOption")]
    names = [string(each.get("display")) or code_in(each) for each in units]
    if len(set(names)) > 1:
        draft.note(field.id, Rank.ASKED.of(f"Asked in {names[0]} only, where the original offers a choice of units."))
    return names[0] if names else captions(field, "unit")
