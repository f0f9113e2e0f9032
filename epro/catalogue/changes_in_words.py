"""Everything that differs between two versions of a definition, put so that an ethics committee could read it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

from django.utils.text import Truncator

from instruments.attention_texts import rule_text
from instruments.definition import Instrument, Item, Option
from instruments.descriptions import Forms, in_words, origin_in_words, score_rule, skip_rule
from instruments.measures import measures_of
from instruments.numbers import written

_TYPES = {
    "choice": "One answer from a list",
    "multiple": "Any answers from a list",
    "rating": "A rating",
    "vas": "A mark on a line",
    "number": "A number",
    "date": "A date",
    "time": "A time",
    "datetime": "A date and time",
    "text": "Text",
    "display": "Text to read",
    "line": "One line of text",
    "email": "An email address",
    "phone": "A telephone number",
    "hours_minutes": "Hours and minutes",
    "minutes_seconds": "Minutes and seconds",
}
_REQUIRED = {"": "May be left", "prompt": "Prompted for if it is left", "must": "Must be answered"}
_OF_INSTRUMENT = {
    "title": "Title",
    "short_title": "Short title",
    "patient_title": "Title for patients",
    "introduction": "Introduction",
    "follow_up_introduction": "Introduction at follow-up",
    "reminder": "Reminder on each page",
    "follow_up_reminder": "Reminder at follow-up",
    "wording": "Kind of wording",
    "language": "Language",
    "minutes": "Minutes that it takes",
    "recall_days": "Days that it looks back",
    "note": "Note for staff",
}

Facts = Mapping[str, str]
"""What is true of one thing, by aspect. The first fact says what the thing is."""


@dataclass(frozen=True)
class Line:
    what: str
    old: str = ""
    new: str = ""


def changes_in_words(old: Instrument, new: Instrument, forms: Forms | None = None) -> list[Line]:
    lines = [Line(name, _said(getattr(old, key)), _said(getattr(new, key))) for key, name in _OF_INSTRUMENT.items()]
    lines = [line for line in lines if line.old != line.new]
    lines += _compared(_parts(old), _parts(new))
    lines += _compared(_attributes(old, forms), _attributes(new, forms))
    lines += _compared(_items(old), _items(new))
    lines += _moves(old, new)
    lines += _compared(_scores(old, forms), _scores(new, forms))
    lines += _compared(_rules(old), _rules(new))
    return lines


def type_in_words(item: Item) -> str:
    return _TYPES[item.format or item.type]


def _compared(before: Mapping[str, Facts], after: Mapping[str, Facts]) -> Iterator[Line]:
    for name in {**after, **before}:
        if name not in before:
            yield Line(f"{name} is added", "", _whole(after[name]))
        elif name not in after:
            yield Line(f"{name} is removed", _whole(before[name]))
        else:
            for aspect in {**after[name], **before[name]}:
                was, now = before[name].get(aspect, ""), after[name].get(aspect, "")
                if was != now:
                    # An id alone may not say which question it is.
                    asks = Truncator(after[name].get("wording", "") if aspect != "wording" else "").chars(80)
                    yield Line(f"{name} (‘{asks}’): {aspect}" if asks else f"{name}: {aspect}", was, now)


def _whole(facts: Facts) -> str:
    first, *rest = facts.items()
    usual = ("", "No", _REQUIRED[""], first[1])
    said = (f"{name[0].upper()}{name[1:]}: {fact}" for name, fact in rest if fact not in usual)
    return "\n".join(filter(None, [first[1], *said]))


def _said(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "" if value is None else written(value) if isinstance(value, float) else str(value)


def _parts(instrument: Instrument) -> dict[str, Facts]:
    return {
        f"Part {part.id}": {
            "title": part.title,
            "introduction": part.introduction,
            "reminder": part.reminder,
            "on one page": _said(part.together),
            "asked once, at baseline": _said(part.baseline),
        }
        for part in instrument.parts
    }


def _attributes(instrument: Instrument, forms: Forms | None) -> dict[str, Facts]:
    return {
        f"The detail {key}": {
            "label": each.label,
            "read from": origin_in_words(each.source, forms) if each.source else "the participant's record",
            "identifying": _said(each.identifying),
        }
        for key, each in instrument.attributes.items()
    }


def _items(instrument: Instrument) -> dict[str, Facts]:
    return {f"Question {item.id}": _item(instrument, item) for item in instrument.items.values() if not item.implied}


def _item(instrument: Instrument, item: Item) -> Facts:
    listed = item.options if item.type in ("choice", "multiple") else ()
    image = instrument.images.get(item.image)
    return {
        "wording": item.text,
        "hint": item.hint,
        "heading": item.heading,
        "name for staff": item.label if item.label not in (item.text, item.id) else "",
        "kind of answer": type_in_words(item),
        **{f"answer {option.code}": _option(option) for option in listed},
        "order of answers": ", ".join(map(str, codes)) if _is_shuffled(codes := [o.code for o in listed]) else "",
        "allowed": "" if listed or item.type in ("display", "text") else item.allowed,
        "other answers may be confirmed": _said(item.soft_limits),
        "unit": item.unit,
        "low end": item.min_label,
        "high end": item.max_label,
        "skip rule": skip_rule(instrument, item),
        "part": item.part if len(instrument.parts) > 1 else "",
        "if left blank": _REQUIRED[item.required],
        "offers “Prefer not to say”": _said(item.prefer_not_to_say),
        "searchable": _said(item.searchable),
        "drawn inside": item.host and f"{item.host}, at answer {item.host_option}",
        "picture": f"{item.image_description} ({image.digest[:8]})" if image else "",
        "identifying": _said(item.identifying),
    }


def _is_shuffled(codes: list[int | str]) -> bool:
    return codes != sorted(codes, key=lambda code: (isinstance(code, str), code))


def _option(option: Option) -> str:
    counts = "not counted" if option.value is None else f"counts {written(option.value)}"
    notes = {
        counts: option.value != option.code and not (option.value is None and isinstance(option.code, str)),
        "does not apply": option.does_not_apply,
        "only alone": option.exclusive,
        "asks to say more": option.please_say,
    }
    said = ", ".join(note for note, holds in notes.items() if holds)
    return f"{option.label} ({said})" if said else option.label


def _moves(old: Instrument, new: Instrument) -> Iterator[Line]:
    """The fewest questions whose moving gives the new order."""
    before = [key for key, item in old.items.items() if key in new.items and not item.implied]
    after = [key for key in new.items if key in old.items and not old.items[key].implied]
    blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    in_place = {key for block in blocks for key in before[block.a : block.a + block.size]}
    for key in after:
        if key not in in_place:
            yield Line(f"Question {key} is moved", _place(before, key), _place(after, key))


def _place(order: list[str], key: str) -> str:
    return f"After {order[order.index(key) - 1]}" if key != order[0] else "First"


def _scores(instrument: Instrument, forms: Forms | None) -> dict[str, Facts]:
    return {
        f"Score {key}": {
            "title": score.title,
            "rule": " ".join(score_rule(instrument, score, forms)),
            "range": " to ".join(written(end) for end in (score.min, score.max) if end is not None),
            "better": score.better or "",
            "decimals": "" if score.text else str(score.decimals),
            "bands": "; ".join(f"{band.label}: {band.bounds}" for band in score.bands),
            "least real change": _said(score.threshold),
            "headline": _said(score.headline),
            "supplementary": _said(score.supplementary),
            "note": score.note,
        }
        for key, score in instrument.scores.items()
    }


def _rules(instrument: Instrument) -> dict[str, Facts]:
    found: dict[str, Facts] = {}
    for key, alert in instrument.alerts.items():
        when = in_words(instrument, alert.when.tree)
        found[f"Alert {key}"] = {"title": alert.title, "raised when": when, "safety alert": _said(alert.safety)}
    for key, check in instrument.checks.items():
        found[f"Check {key}"] = {"prompts when": in_words(instrument, check.when.tree), "message": check.message}
    for key, measure in measures_of(instrument).items():
        if key in instrument.attention:
            found[f"Attention rule for {key}"] = {"rule": rule_text(measure)}
    return found
