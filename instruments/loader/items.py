"""From the file's entries to items: groups opened out, and answer sets filled in."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from instruments.dates_and_times import dates_cross, read_date_limit, read_datetime_limit, read_time
from instruments.durations import UNITS, read_duration
from instruments.items import Code, Item, Option
from instruments.loader.cdisc import build_test
from instruments.loader.codings import build_coding, build_codings
from instruments.loader.document import Consequence, Place
from instruments.loader.names import build_marks
from instruments.loader.schema import EntrySpec, OptionSpec
from instruments.loader.shape import suggestion
from instruments.numbers import exact, plain

MAX_RATING_POINTS = 101

_SCALE = {"min", "max", "min_label", "max_label"}
_KEYS_BY_TYPE = {
    "choice": {"answers", "options", "searchable"},
    "multiple": {"answers", "options", "searchable"},
    "rating": _SCALE,
    "vas": _SCALE,
    "number": {"min", "max", "whole", "unit", "unit_coding", "soft_limits", "format"},
    "date": {"min", "max", "soft_limits"},
    "time": {"min", "max", "soft_limits"},
    "datetime": {"min", "max", "soft_limits"},
    "text": {"format", "in_place"},
}
_LIMITS = {
    "date": "a date, such as 2027-03-25, today or today - 90",
    "time": "a time, such as 14:30",
    "datetime": "a date and time, such as 2027-03-25 14:30, now, today or today - 90",
}
_LIMIT_READERS = {"date": read_date_limit, "time": read_time, "datetime": read_datetime_limit}
_FORMATS = {"text": ("line", "email", "phone"), "number": tuple(UNITS)}
_NOT_FOR_GROUPS = {"id", "text", "label", "loinc", "cdisc", "codings", "in_place", "image", "image_description"}
_TYPED_KEYS = set().union(*_KEYS_BY_TYPE.values())


class Entry(NamedTuple):
    """An item with what it inherits from its groups. `conditions` are their skip rules and then its own."""

    spec: EntrySpec
    place: Place
    conditions: tuple[tuple[str, Place], ...]


def open_groups(
    specs: Sequence[EntrySpec], place: Place, answer_sets: Collection[str], group: Entry | None = None
) -> Iterator[Entry]:
    for index, own in enumerate(specs):
        here = place / index
        if own.answers and own.answers not in answer_sets and ("answers", own.answers) not in place.document.spoilt:
            hint = suggestion(own.answers, answer_sets)
            (here / "answers").report(f"there is no set of answers called {own.answers!r}{hint}")
        conditions = group.conditions if group else ()
        if own.show_if:
            conditions += ((own.show_if, here / "show_if"),)
        entry = Entry(_inherit(own, group.spec) if group else own, here, conditions)
        if own.items is None:
            with here.apart():
                _check_keys(own, entry)
            yield entry
            continue
        if misplaced := own.model_fields_set & _NOT_FOR_GROUPS:
            (here / min(misplaced)).report(f"a group has a 'heading' and a 'hint', and no {min(misplaced)!r}")
        yield from open_groups(own.items, here / "items", answer_sets, entry)


def _inherit(own: EntrySpec, group: EntrySpec) -> EntrySpec:
    keys = group.model_fields_set - own.model_fields_set - {"items", "show_if", *_NOT_FOR_GROUPS}
    if own.answers or own.options:
        keys -= {"answers", "options"}
    return own.model_copy(update={key: getattr(group, key) for key in keys} | {"marks": group.marks + own.marks})


def _check_keys(own: EntrySpec, entry: Entry) -> None:
    kind = entry.spec.type or "choice"
    if misplaced := (own.model_fields_set & _TYPED_KEYS) - _KEYS_BY_TYPE.get(kind, set()):
        raise (entry.place / min(misplaced)).error(f"{min(misplaced)!r} does not apply to an item of type {kind}")
    if own.answers and own.options:
        raise (entry.place / "options").error("give 'answers' or 'options', not both")
    if own.format and own.format not in _FORMATS[kind]:
        raise (entry.place / "format").error(f"the 'format' of a {kind} item is one of {', '.join(_FORMATS[kind])}")
    for key in ("required", "prefer_not_to_say"):
        if getattr(own, key) and kind == "display":
            raise (entry.place / key).error(f"{key!r} does not apply to an item of type display")
    if own.in_place and own.prefer_not_to_say:
        raise (entry.place / "prefer_not_to_say").error("a box that is 'in_place' is declined with its question")
    if _format(entry.spec) in UNITS and (misplaced := own.model_fields_set & {"unit", "unit_coding"}):
        raise (entry.place / min(misplaced)).error(f"a duration has its own units, so it takes no {min(misplaced)!r}")
    for key in ("min", "max"):
        if getattr(own, key) is not None and _limit(entry.spec, key, kind) is None:
            raise (entry.place / key).error(f"{key!r} should be {_LIMITS.get(kind, 'a number')}")


def _format(spec: EntrySpec) -> Any:
    """The format, if it is one for the item's type. A group's passes over its members of other types."""
    return spec.format if spec.format in _FORMATS.get(spec.type or "", ()) else ""


def _limit(spec: EntrySpec, key: str, kind: str) -> Any:
    """A limit, if it is of the item's kind. A group's limits pass over its members of other kinds."""
    limit = getattr(spec, key)
    if not isinstance(limit, str):
        return None if kind in _LIMITS else limit
    if (form := _format(spec)) in UNITS:
        return read_duration(limit, form)
    return _LIMIT_READERS[kind](limit) if kind in _LIMIT_READERS else None


def build_item(entry: Entry, part: str, answer_sets: Mapping[str, tuple[Option, ...]]) -> Item:
    spec, place, _ = entry
    if spec.id is None:
        raise place.error("an item needs an 'id' (or, for a group, 'items')")
    if not spec.text:
        (place / "text").report(f"item {spec.id!r} needs a 'text'")
    kind = spec.type or "choice"
    _check_codes(spec, kind, place)
    if bool(spec.image) != bool(spec.image_description):
        cause = "an image needs an 'image_description', for those who cannot see it"
        (place / "image_description").report(cause if spec.image else "there is no 'image' to describe")
    details: dict[str, Any] = {}
    if kind in {"choice", "multiple"}:
        details = {"options": _options(spec, place, answer_sets), "searchable": spec.searchable}
    elif kind in _LIMITS:
        details = _span(spec, kind, place)
    elif kind in {"rating", "vas", "number"}:
        details = _scale(spec, place)
    if kind != "display":
        details |= {"required": spec.required or "", "prefer_not_to_say": spec.prefer_not_to_say and not spec.in_place}
    is_contact = _format(spec) in ("email", "phone") and "identifying" not in spec.model_fields_set
    return Item(
        id=spec.id,
        type=kind,
        text=spec.text,
        label=spec.label or spec.text,
        part=part,
        hint=spec.hint,
        heading=spec.heading,
        identifying=spec.identifying or is_contact,
        format=_format(spec),
        image=spec.image,
        image_description=spec.image_description,
        loinc=spec.loinc,
        cdisc=build_test(spec.cdisc),
        codings=build_codings(spec.codings),
        marks=build_marks(spec.marks),
        **details,
    )


def _check_codes(spec: EntrySpec, kind: str, place: Place) -> None:
    for key in ("loinc", "codings"):
        if getattr(spec, key) and kind == "display":
            raise (place / key).error(f"{key!r} does not apply to an item of type display")
    if spec.cdisc and kind in {"display", "multiple"}:
        raise (place / "cdisc").error(f"'cdisc' names one answer, so it does not apply to an item of type {kind}")


def build_options(specs: Mapping[str, OptionSpec]) -> tuple[Option, ...]:
    options = []
    valued = any("value" in spec.model_fields_set or spec.does_not_apply for spec in specs.values())
    weighted = valued or not any(spec.system for spec in specs.values())
    for text, spec in specs.items():
        # Only a number in its usual form becomes one: 01 stays text.
        code: Code = int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text) else text
        value = spec.value if "value" in spec.model_fields_set or spec.does_not_apply else exact(code)
        options.append(
            Option(code, spec.label, value, spec.does_not_apply, spec.system, weighted, spec.exclusive, spec.please_say)
        )
    return tuple(options)


def _options(spec: EntrySpec, place: Place, answer_sets: Mapping[str, tuple[Option, ...]]) -> tuple[Option, ...]:
    if spec.options:
        return build_options(spec.options)
    if spec.answers is None:
        cause = f"item {spec.id!r} needs 'options', the name of a set of 'answers', or another 'type'"
        raise (place / "options").error(cause)
    if spec.answers not in answer_sets:
        raise Consequence(place.document.name, None, "")
    return answer_sets[spec.answers]


def _span(spec: EntrySpec, kind: str, place: Place) -> dict[str, Any]:
    earliest, latest = (_limit(spec, key, kind) or "" for key in ("min", "max"))
    if kind != "time" and dates_cross(earliest, latest):
        raise (place / "max").error("'max' must not be before 'min'")
    return {"earliest": earliest, "latest": latest, "soft_limits": spec.soft_limits and bool(earliest or latest)}


def _scale(spec: EntrySpec, place: Place) -> dict[str, Any]:
    least, most = (_limit(spec, key, "number") for key in ("min", "max"))
    if spec.type == "vas":
        least, most = least or 0, 100 if most is None else most
    if (form := _format(spec)) and (least := least or 0) < 0:
        raise (place / "min").error("a duration cannot be less than 0")
    if least is not None and most is not None and least >= most:
        raise (place / "max").error("'max' must be greater than 'min'")
    limits = {"min": None if least is None else plain(least), "max": None if most is None else plain(most)}
    if form:
        return {**limits, "unit": UNITS[form][1], "whole": True, "soft_limits": spec.soft_limits}
    if spec.type == "number":
        unit = {"unit": spec.unit, "unit_coding": build_coding(spec.unit_coding) if spec.unit_coding else None}
        return {**limits, **unit, "whole": spec.whole, "soft_limits": spec.soft_limits}
    details = {**limits, "min_label": spec.min_label, "max_label": spec.max_label}
    if spec.type == "vas":
        return details
    if not (isinstance(least, int) and isinstance(most, int) and most - least < MAX_RATING_POINTS):
        raise place.error(f"a rating needs a whole 'min' and 'max', with at most {MAX_RATING_POINTS} points")
    points = tuple(Option(point, str(point), point) for point in range(least, most + 1))
    return {**details, "whole": True, "options": points}
