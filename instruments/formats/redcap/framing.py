"""What surrounds a definition's questions, for which REDCap has no columns: title, introductions, parts, attributes.

Each goes out as a field that REDCap shows in the usual way, with a tag in its annotation by which it is known again.
"""

import re
from collections.abc import Iterator
from urllib.parse import quote, unquote

from instruments.definition import Instrument, Origin, Part
from instruments.formats.drafts import Draft
from instruments.formats.names import Unique, key_for
from instruments.formats.redcap.answer_types import Words
from instruments.formats.redcap.fields import Field, is_set

_TEXTS = {"EPRO-INTRODUCTION": "introduction", "EPRO-REMINDER": "reminder"}
_ORIGIN = ("form", "item", "at", "detail")
_FLAGS = {"EPRO-BASELINE": "baseline", "EPRO-TOGETHER": "together"}


def opening_fields(instrument: Instrument) -> Iterator[Field]:
    """A form's opening fields. As in `part_fields`, names and labels are still as the definition would have them."""
    for name, attribute in instrument.attributes.items():
        yield Field(
            name=name,
            type="text",
            label=attribute.label,
            identifier="y" if attribute.identifying else "",
            annotation=" ".join(["@HIDDEN-SURVEY @EPRO-ATTRIBUTE", *_origin_tags(attribute.source)]),
        )
    tags = "@EPRO-TITLE @EPRO-STAND-IN" if instrument.wording == "stand-in" else "@EPRO-TITLE"
    tags += f" @EPRO-RECALL-DAYS={instrument.recall_days}" if instrument.recall_days else ""
    yield Field(name="form_title", type="descriptive", label=instrument.title, annotation=f"@HIDDEN-SURVEY {tags}")
    yield from _text_fields("form", instrument)


def _origin_tags(origin: Origin | None) -> Iterator[str]:
    for key in _ORIGIN if origin else ():
        if value := getattr(origin, key):
            yield f"@EPRO-FROM-{key.upper()}='{quote(value, safe='')}'"


def part_fields(part: Part) -> Iterator[Field]:
    if part.title:
        tags = " ".join([f"@EPRO-PART='{part.id}'", *(f"@{tag}" for tag, key in _FLAGS.items() if getattr(part, key))])
        yield Field(name=f"part_{part.id}", type="descriptive", label=part.title, annotation=tags)
        yield from _text_fields(part.id, part)


def _text_fields(start: str, owner: Instrument | Part) -> Iterator[Field]:
    for tag, key in _TEXTS.items():
        if text := getattr(owner, key):
            yield Field(name=f"{start}_{key}", type="descriptive", label=text, annotation=f"@{tag}")


def read_frame(field: Field, draft: Draft, words: Words, text: Words) -> bool:
    """Puts one of our framing fields back in its place in the draft, or returns False for any other field."""
    tags = field.tags
    if "EPRO-ATTRIBUTE" in tags:
        attribute = {"label": words(field.label) or field.name, "identifying": is_set(field.identifier)}
        origin = {key: unquote(tags.get(f"EPRO-FROM-{key.upper()}", "")) for key in _ORIGIN}
        draft.top.setdefault("attributes", {})[field.name] = attribute | {
            "from": origin if any(origin.values()) else None
        }
    elif "EPRO-TITLE" in tags:
        draft.top["title"] = words(field.label) or draft.top["title"]
        draft.top["wording"] = "stand-in" if "EPRO-STAND-IN" in tags else None
        days = tags.get("EPRO-RECALL-DAYS", "")
        if re.fullmatch("[1-9][0-9]{0,3}|10000", days):
            draft.top["recall_days"] = days
        elif days:
            draft.note("", "Its recall period is not a number of days, and is left out.")
    elif part := tags.get("EPRO-PART"):
        draft.parts[Unique(*map(str.lower, draft.parts))(key_for(part))] = {
            "title": words(field.label) or part,
            **{key: tag in tags for tag, key in _FLAGS.items()},
        }
    elif key := next((key for tag, key in _TEXTS.items() if tag in tags), None):
        next(reversed(draft.parts.values()), draft.top)[key] = text(field.label)
    else:
        return False
    draft.fields[field.name] = True
    return True
