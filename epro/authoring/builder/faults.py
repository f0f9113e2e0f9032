"""A draft's faults, each at its field; and for the preview, the instrument that is left when they are taken out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

from epro.authoring.builder.fault_words import in_plain_words
from epro.authoring.builder.outline import Outline, Path, address_of, data_of, step_into
from instruments import loader
from instruments.definition import Instrument
from instruments.expressions import Constant, Name, Operation, walk
from instruments.expressions.functions import equal
from instruments.expressions.parser import parse

MOST_TRIES = 5
_UNWRITTEN = "…"
_RESULTS = ("scores", "alerts", "attention", "checks", "highlights")


@dataclass(frozen=True)
class Fault:
    at: tuple[str, ...]
    """An entry's handle and the keys within it; or keys from the top of the definition."""
    text: str
    is_doubt: bool = False
    """Whether the definition can be published with it."""


@dataclass(frozen=True)
class Checked:
    faults: list[Fault]
    instrument: Instrument | None


def check(outline: Outline) -> Checked:
    data = data_of(outline)
    faults = {fault.at: fault for fault in _unfinished(data)}
    for attempt in range(MOST_TRIES):
        if not any(holder.get("items") for holder in (data, *data.get("parts", {}).values())):
            return Checked(list(faults.values()), None)
        instrument, errors = loader.check(data)
        if instrument:
            return Checked([*faults.values(), *_lost_options(data, instrument)], instrument)
        for error in errors if attempt == 0 else ():  # later ones come of what was taken out
            at = address_of(data, error.path)
            faults.setdefault(at, Fault(at, in_plain_words(error.cause, error.path)))
        # Last first, so that taking an entry from a list does not move the next one at fault.
        paths = sorted({error.path for error in errors}, key=lambda path: [f"{step:>9}" for step in path], reverse=True)
        if not sum(_take_out(data, path) for path in paths) or attempt == MOST_TRIES - 3:
            # One removal can lead to another for long. The questions alone are still worth showing.
            data = {key: value for key, value in data.items() if key not in _RESULTS}
    return Checked(list(faults.values()), None)


def _lost_options(holder: dict[str, Any], instrument: Instrument) -> Iterator[Fault]:
    """Rules that test for an option that is gone. The loader takes them, and they would silently never hold."""
    for entry in (*holder.get("items", ()), *holder.get("parts", {}).values(), *holder.get("scores", {}).values()):
        yield from _lost_options(entry, instrument)
        for node in walk(parse(entry["show_if"])) if entry.get("show_if") else ():
            match node:
                case Operation("=" | "!=", (Name(name), Constant(code))) if code is not None:
                    options = instrument.items[name].options if name in instrument.items else ()
                    if options and not any(equal(option.code, code) for option in options):
                        text = f"This rule looks for the answer {code}, which “{name}” does not have."
                        yield Fault((entry.handle, "show_if"), text, is_doubt=True)


def _unfinished(data: dict[str, Any]) -> Iterator[Fault]:
    """Blanks that are usual while someone works, found in one pass however many there are, and filled in."""
    if not data.get("title"):
        data["title"] = _UNWRITTEN
        yield Fault(("title",), "Give the questionnaire a title.")
    for options in data.get("answers", {}).values():
        if not options:
            options["1"] = _UNWRITTEN
            yield Fault((options.handle, "options"), "Add at least one option.")
    for name, part in list(data.get("parts", {}).items()):
        yield from _unfinished_items(part)
        if not part.get("items"):
            del data["parts"][name]
            yield Fault((part.handle,), "This part has no questions. Add one, or delete the part.")
    yield from _unfinished_items(data)


def _unfinished_items(holder: dict[str, Any]) -> Iterator[Fault]:
    for entry in holder.get("items", ()):
        if "items" in entry:
            yield from _unfinished_items(entry)
            if not entry["items"]:
                yield Fault((entry.handle,), "This group has no questions. Add one, or delete the group.")
        elif not str(entry.get("text", "")).strip():
            entry["text"] = _UNWRITTEN
            yield Fault((entry.handle, "text"), "Type the question.")
        if entry.get("options") == {}:
            entry["options"] = {"1": _UNWRITTEN}
            yield Fault((entry.handle, "options"), "Add at least one option.")
    if "items" in holder:
        holder["items"] = [entry for entry in holder["items"] if entry.get("items") != []]


def _take_out(data: dict[str, Any], path: Path) -> bool:
    """Removes the key at fault or, if that is not there, the entry that lacks it. False if nothing can go."""
    for length in range(len(path), 0, -1):
        holder: Any = reduce(step_into, path[: length - 1], data)
        step = path[length - 1]
        value = step_into(holder, step)
        if value is None and step == "image_description":
            holder[step] = _UNWRITTEN
            return True
        if value is None:
            continue
        if step == "text" and value != _UNWRITTEN:
            holder[step] = _UNWRITTEN
            return True
        if step in ("id", "formula", "when", "answers", "title", "of") and length > 1:
            continue  # the entry cannot stand without it
        del holder[step]
        if holder in ([], {}) and length > 1:
            _take_out(data, path[: length - 1])
        return True
    return False
