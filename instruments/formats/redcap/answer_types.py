"""What kind of answer a field takes, as an item's keys."""

import re
from collections.abc import Callable

from instruments.formats.drafts import Keys
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import Field
from instruments.formats.spans import span_keys
from instruments.numbers import Exact, exact, latin_digits, written

Say = Callable[[str], None]
Words = Callable[[str], str]

_PATTERNS = {
    "datetime_seconds": "YYYY-MM-DD HH:MM:SS",
    "datetime": "YYYY-MM-DD HH:MM",
    "time_hh_mm_ss": "HH:MM:SS",
    "time_mm_ss": "MM:SS",
    "time": "HH:MM",
}


class NoItem(Exception):
    """The field cannot become an item. The message is a clause that says why."""


def answer_keys(field: Field, say: Say, words: Words) -> Keys:
    """A field's type of answer, as an item's keys. `say` reports a change, and `words` makes a label plain."""
    match field.type:
        case "radio" | "dropdown" | "checkbox" | "yesno" | "truefalse":
            return _choice(field, say, words)
        case "slider":
            return _slider(field, say, words)
        case "text" | "notes":
            return _typed(field, say)
        case "descriptive":
            return {"type": "display"}
        case "file":
            raise NoItem("epro takes no files or drawn signatures")
        case "sql":
            say("Its choices come from a query of REDCap's database, so it takes free text.")
            return {"type": "text"}
    raise NoItem(f"{field.type!r} is not one of REDCap's field types" if field.type else "it has no field type")


def _choice(field: Field, say: Say, words: Words) -> Keys:
    choices, faults = read_choices(field)
    if not choices:
        raise NoItem("it has no choices")
    options = {code: words(label) for code, label in choices.items()}
    if not all(options.values()):
        faults.append("A choice has no label, so it shows its code.")
    for fault in faults:
        say(fault)
    options = {code: label or code for code, label in options.items()}
    if "EPRO-RATING" in field.tags and (rating := _rating(options)):
        return rating
    return {"type": "multiple" if field.type == "checkbox" else "choice", "options": options}


def _rating(options: dict[str, str]) -> Keys | None:
    """The keys of one of our own ratings coming back, or None if its choices were edited into something else."""
    codes, labels = list(options), list(options.values())
    least = exact(codes[0])
    if not isinstance(least, int) or codes != [str(least + step) for step in range(len(codes))]:
        return None
    if labels[1:-1] != codes[1:-1]:
        return None
    ends = ["" if labels[at] == codes[at] else labels[at].removeprefix(f"{codes[at]} – ") for at in (0, -1)]
    return {"type": "rating", "min": codes[0], "max": codes[-1], "min_label": ends[0], "max_label": ends[1]}


def _slider(field: Field, say: Say, words: Words) -> Keys:
    labels = [words(label) for label in field.choices.split("|")]
    if len(labels) > 2 and labels[1]:
        say("The label in the middle of its slider is left out.")
    limits = _limits(field._replace(min=field.min or "0", max=field.max or "100"), say)
    return {"type": "vas", **limits, "min_label": labels[0], "max_label": labels[-1] if len(labels) > 1 else ""}


def _typed(field: Field, say: Say) -> Keys:
    validation = field.validation if field.type == "text" else ""
    if validation.startswith(("int", "number", "float")):
        return _number(field, say)
    if re.fullmatch(r"date(_[dmy]{3})?|time", validation):
        return _date_or_time(field, validation[:4], say)
    if field.min or field.max:
        say("Its earliest and latest (or least and greatest) values are not checked.")
    if pattern := next((pattern for start, pattern in _PATTERNS.items() if validation.startswith(start)), None):
        say(f"It takes its time as text, with the hint {pattern}, which is not checked.")
        return {"type": "text", "hint": pattern}
    if validation:
        say(f"It takes any text: the validation {validation} is not applied.")
    if field.type == "text" and field.choices:
        say("It takes free text, and does not look terms up in an ontology.")
    return {"type": "text"}


def _date_or_time(field: Field, kind: str, say: Say) -> Keys:
    given = (field.min or field.tags.get("EPRO-MIN", ""), field.max or field.tags.get("EPRO-MAX", ""))
    earliest, latest = ("today" if kind == "date" and text.lower() in {"today", "now"} else text for text in given)
    limits = span_keys(kind, earliest, latest, say)
    return {"type": kind, **limits, "soft_limits": _are_soft(field, limits, say)}


def _are_soft(field: Field, limits: Keys, say: Say) -> bool:
    soft = bool(limits) and "FORCE-MINMAX" not in field.tags
    if soft:
        say("REDCap only warns outside its limits. Here they bind patients, but not answers from files or paper.")
    return soft


def _number(field: Field, say: Say) -> Keys:
    limits = _limits(field, say)
    soft = _are_soft(field, limits, say)
    if re.search(r"_\ddp", field.validation):
        say("It takes any number of decimal places.")
    whole = field.validation.startswith("int")
    return {"type": "number", **limits, "whole": whole, "soft_limits": soft, "unit": field.tags.get("EPRO-UNIT")}


def _limits(field: Field, say: Say) -> Keys:
    limits: dict[str, Exact] = {}
    for key, text in (("min", field.min), ("max", field.max)):
        if (number := exact(latin_digits(text).replace(",", "."))) is not None:
            limits[key] = number
        elif text:
            say(f"Its {key}imum is not a plain number, and is not checked.")
    if len(limits) == 2 and limits["min"] >= limits["max"]:
        say("Its minimum is not below its maximum, so neither is used.")
        return {}
    return {key: written(number) for key, number in limits.items()}
