"""What kind of answer a field takes, as an item's keys."""

import re
import unicodedata
from collections.abc import Callable

from instruments.durations import UNITS, read_duration
from instruments.formats.companions import with_keys
from instruments.formats.drafts import LONGEST_PLAIN_LIST, Keys
from instruments.formats.ranks import Rank
from instruments.formats.redcap.choices import read_choices
from instruments.formats.redcap.fields import Field
from instruments.formats.spans import span_keys
from instruments.numbers import Exact, exact, latin_digits, written

Say = Callable[[str], None]
Words = Callable[[str], str]

_PATTERNS = {
    "datetime_seconds": "YYYY-MM-DD HH:MM:SS",
    "time_hh_mm_ss": "HH:MM:SS",
    "time": "HH:MM",
}


class NoItem(Exception):
    """The field cannot become an item. The message is a clause that says why."""


def answer_keys(field: Field, say: Say, words: Words, *, keep_seconds: bool = False) -> Keys:
    """A field's type of answer, as an item's keys. `say` reports a change, and `words` makes a label plain.

    `keep_seconds` is for a date and time that a formula counts seconds from, which then stays a text.
    """
    match field.type:
        case "radio" | "dropdown" | "checkbox" | "yesno" | "truefalse":
            return _choice(field, say, words)
        case "slider":
            return _slider(field, say, words)
        case "text" | "notes":
            return _typed(field, say, keep_seconds=keep_seconds)
        case "descriptive":
            return {"type": "display"}
        case "file":
            raise NoItem("epro takes no files or drawn signatures")
        case "sql":
            say(Rank.ASKED.of("Its choices come from a query of REDCap's database, so it takes free text."))
            return {"type": "text", "format": "line"}
    raise NoItem(f"{field.type!r} is not one of REDCap's field types" if field.type else "it has no field type")


def _choice(field: Field, say: Say, words: Words) -> Keys:
    choices, faults = read_choices(field)
    if not choices:
        raise NoItem("it has no choices")
    options = {code: words(label) for code, label in choices.items()}
    if not all(options.values()):
        faults.append(Rank.ASKED.of("A choice has no label, so it shows its code."))
    for fault in faults:
        say(fault)
    options = {code: label or code for code, label in options.items()}
    if "EPRO-RATING" in field.tags and (rating := _rating(options)):
        return rating
    asked_for = field.validation == "autocomplete" or "EPRO-SEARCHABLE" in field.tags
    searchable = asked_for or (field.type == "dropdown" and len(options) > LONGEST_PLAIN_LIST)
    if field.type == "checkbox":
        return {"type": "multiple", "options": _with_exclusive(options, field, say), "searchable": searchable}
    return {"type": "choice", "options": options, "searchable": searchable}


def _with_exclusive(options: Keys, field: Field, say: Say) -> Keys:
    for code in filter(None, map(str.strip, field.tags.get("NONEOFTHEABOVE", "").split(","))):
        if code in options:
            options = with_keys(options, code, exclusive=True)
        else:
            say(Rank.CHECKED.of(f"Its @NONEOFTHEABOVE names {code}, which is not one of its codes."))
    return options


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


def _typed(field: Field, say: Say, *, keep_seconds: bool) -> Keys:
    validation = field.validation if field.type == "text" else ""
    if validation.startswith(("int", "number", "float")):
        return _number(field, say)
    if validation == "time_mm_ss":
        ends = [written(read_duration(each, "minutes_seconds") or 0) if each else "" for each in (field.min, field.max)]
        limits = _limits(field._replace(min=ends[0], max=ends[1]), say)
        return {"type": "number", "format": "minutes_seconds", **limits, "soft_limits": _are_soft(field, limits, say)}
    if re.fullmatch(r"date(_[dmy]{3})?|time", validation):
        return _date_or_time(field, validation[:4], say)
    if validation.startswith("datetime") and not (keep_seconds and "seconds" in validation):
        if "seconds" in validation:
            say(Rank.ASKED.of("Asked to the minute, without seconds."))
        return _date_or_time(field, "datetime", say)
    if field.min or field.max:
        say(Rank.CHECKED.of("Its earliest and latest (or least and greatest) values are not checked."))
    return _text(field, validation, say)


def _text(field: Field, validation: str, say: Say) -> Keys:
    if validation.startswith(("email", "phone")):
        return {"type": "text", "format": validation[:5]}
    keys = {"type": "text", "format": "line" if field.type == "text" else None}
    if "EPRO-PHONE" in field.tags:
        return keys | {"format": "phone"}
    if pattern := next((pattern for start, pattern in _PATTERNS.items() if validation.startswith(start)), None):
        say(Rank.CHECKED.of(f"It takes its time as text, with the hint {pattern}, which is not checked."))
        return keys | {"hint": pattern}
    if validation:
        say(Rank.CHECKED.of(f"It takes any text: the validation {validation} is not applied."))
    if field.type == "text" and field.choices:
        say(Rank.ASKED.of("It takes free text, and does not look terms up in an ontology."))
    return keys


def _date_or_time(field: Field, kind: str, say: Say) -> Keys:
    given = (field.min or field.tags.get("EPRO-MIN", ""), field.max or field.tags.get("EPRO-MAX", ""))
    words = {"date": {"today": "today", "now": "today"}, "datetime": {"today": "today", "now": "now"}}.get(kind, {})
    earliest, latest = (words.get(text.lower(), text) for text in given)
    limits = span_keys(kind, earliest, latest, say)
    return {"type": kind, **limits, "soft_limits": _are_soft(field, limits, say)}


def _are_soft(field: Field, limits: Keys, say: Say) -> bool:
    soft = bool(limits) and "FORCE-MINMAX" not in field.tags
    if soft:
        say(
            Rank.CHECKED.of(
                "REDCap only warns outside its limits. Here they bind patients, but not answers from files or paper."
            )
        )
    return soft


def _number(field: Field, say: Say) -> Keys:
    limits = _limits(field, say)
    soft = _are_soft(field, limits, say)
    if re.search(r"_\ddp", field.validation):
        say(Rank.CHECKED.of("It takes any number of decimal places."))
    if field.tags.get("EPRO-DURATION") in UNITS:
        return {"type": "number", "format": field.tags["EPRO-DURATION"], **limits, "soft_limits": soft}
    whole = field.validation.startswith("int")
    return {"type": "number", **limits, "whole": whole, "soft_limits": soft, "unit": field.tags.get("EPRO-UNIT")}


def _limits(field: Field, say: Say) -> Keys:
    limits: dict[str, Exact] = {}
    for key, text in (("min", field.min), ("max", field.max)):
        if (number := exact(latin_digits(unicodedata.normalize("NFKC", text)).replace(",", "."))) is not None:
            limits[key] = number
        elif text:
            say(Rank.CHECKED.of(f"Its {key}imum is not a plain number, and is not checked."))
    if len(limits) == 2 and limits["min"] >= limits["max"]:
        say(Rank.CHECKED.of("Its minimum is not below its maximum, so neither is used."))
        return {}
    return {key: written(number) for key, number in limits.items()}
