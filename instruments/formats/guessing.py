"""What a question's words suggest about its answer, for sources that do not say."""

import re

from instruments.formats.drafts import Keys
from instruments.items import Item
from instruments.numbers import written

_KINDS: dict[str, Keys] = {
    r"\be-?mail\b": {"type": "text", "format": "email"},
    r"\b(tele|mobile |cell ?)?phone\b(?! calls?)|\b(mobile|contact) (number|no)\b|^tel\b": {
        "type": "text",
        "format": "phone",
    },
    r"\b(date of birth|birth ?date|dob|d\.o\.b)\b": {"type": "date", "max": "today", "identifying": True},
    r"\b(your|full|first|last|given|family|patient|participant|maiden) name\b|^names?\W*$|\b(sur|fore|first|last)name\b"
    r"|\b(address|post ?code|zip( ?code)?|initials|mrn|ssn)\b|\b(nhs|hospital|record) (number|no)\b": {
        "type": "text",
        "format": "line",
        "identifying": True,
    },
    r"\bdate and time\b|\btime and date\b": {"type": "datetime"},
    r"\bdate\b(?<!up to date)|dd ?/ ?mm|mm ?/ ?dd|_ ?/ ?_+ ?/ ?_": {"type": "date"},
    r"\bwhat time\b|\btime of day\b|hh:mm|_ ?: ?_": {"type": "time"},
    r"\bhow many (hours|litres|liters|units|miles|kilo)": {"type": "number", "min": "0"},
    r"\bhow (many|old)\b|^(your |what is your )?age\b|^number of\b": {"type": "number", "whole": True, "min": "0"},
    r"^(what is )?(your )?(current )?(weight|height)\b|\bhow (tall|much do you weigh)\b": {
        "type": "number",
        "min": "0",
    },
}
_NONE = re.compile(r"(none|neither|nothing)( of (the above|these|them|those))?( appl(y|ies))?", re.IGNORECASE)
_NOT_APPLICABLE = re.compile(r"n/?a|not applicable|does ?n[o']t apply( to me)?", re.IGNORECASE)

_NULL_FLAVOR_NA = ("http://terminology.hl7.org/CodeSystem/v3-NullFlavor", "NA")


def kind_suggested_by(words: str) -> Keys:
    """An item's keys, or nothing if the words suggest no kind of answer."""
    return next((dict(keys) for pattern, keys in _KINDS.items() if re.search(pattern, words, re.IGNORECASE)), {})


def says_not_applicable(label: str, code: str = "", system: str = "") -> bool:
    return (system, code) == _NULL_FLAVOR_NA or bool(_NOT_APPLICABLE.fullmatch(label.replace("’", "'").strip(" .")))


def option_keys(label: str, *, several: bool) -> Keys:
    if _NOT_APPLICABLE.fullmatch(label):
        return {"exclusive": True} if several else {"does_not_apply": True}
    return {"exclusive": True} if several and _NONE.fullmatch(label) else {}


def item_in_words(item: Item) -> str:
    if item.type in {"rating", "vas"}:
        ends = (
            f"{written(at or 0)} ({label})" if label else written(at or 0)
            for at, label in ((item.min, item.min_label), (item.max, item.max_label))
        )
        return "a scale from {} to {}".format(*ends)
    kind = kind_in_words({"type": item.type, "format": item.format, "whole": item.whole})
    return f"{kind}, in {item.unit}" if item.unit else kind


def kind_in_words(keys: Keys) -> str:
    formats = {"email": "an email address", "phone": "a telephone number", "line": "one line of text"}
    kinds = {"choice": "one of a list", "multiple": "several of a list", "text": "free text", "time": "a time of day"}
    kinds |= {"display": "a text to read", "rating": "a point on a scale"}
    kinds |= {"datetime": "a date and time", "number": "a whole number" if keys.get("whole") else "a number"}
    return formats.get(keys.get("format", "")) or kinds.get(keys["type"], f"a {keys['type']}")
