"""A definition as the builder's script holds it, and back.

A JavaScript object reorders keys that look like numbers, so each mapping whose order matters becomes a list of entries
with an `id`. Every entry has a handle, under `~`, which outlasts renaming and moving: faults, comments and the merging
of two editors' work all find an entry by it. Any other key passes through untouched.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from epro.errors import Refused
from instruments.loader.document import MAX_NESTING

Outline = dict[str, Any]
Path = tuple[str | int, ...]

HANDLE = "~"
# The lists of entries that each kind of entry holds.
_HOLDS = {
    "form": ("attributes", "answers", "items", "parts", "scores", "alerts", "attention", "checks"),
    "answers": ("options",),
    "parts": ("items",),
    "items": ("options", "items"),
    "scores": ("bands",),
}
_UNNAMED = ("items", "attention")  # these are lists in a file too


class Misshapen(Refused):
    def __init__(self, key: str) -> None:
        super().__init__(f"'{key}' is not laid out as a definition needs, so the builder cannot show it.")


class Handled(dict[str, Any]):
    """A mapping of the definition that knows which entry of the outline it is."""

    handle = ""


def outline_of(data: dict[str, Any], handles: Sequence[str] = ()) -> Outline:
    """`handles` are those of the last save, in order. Without them, each is made from its entry's id."""
    outline = _listed(data, "form")
    entries = list(_entries(outline, "form"))
    taken: set[str] = set()
    for index, (kind, entry, owner) in enumerate(entries):
        within = owner[HANDLE] if kind in ("options", "bands") else kind
        made = f"{within}/{entry.get('id', index)}"
        entry[HANDLE] = handles[index] if len(handles) == len(entries) else f"{made}/{index}" if made in taken else made
        taken.add(made)
    return outline


def handles_in(outline: Outline) -> list[str]:
    return [str(entry.get(HANDLE, "")) for _, entry, _ in _entries(outline, "form")]


def data_of(outline: Outline) -> dict[str, Any]:
    """The definition as a file holds it, sharing nothing with the outline."""
    data: dict[str, Any] = _mapped(_copy(outline, 0), "form")
    return data


def address_of(data: Any, path: Iterable[str | int]) -> tuple[str, ...]:
    """A path through `data_of`'s result, shortened to start from the handle of the last entry on it."""
    address: tuple[str, ...] = ()
    for step in path:
        data = step_into(data, step)
        address = (data.handle,) if isinstance(data, Handled) else (*address, str(step))
    return address


def step_into(data: Any, step: str | int) -> Any:
    if isinstance(data, dict):
        return data.get(step)
    return data[step] if isinstance(data, list) and isinstance(step, int) and step < len(data) else None


def _listed(value: Any, kind: str) -> Outline:
    if kind == "answers":
        value = {"options": value}
    elif kind == "options" and isinstance(value, str):
        value = {"label": value}
    if not isinstance(value, dict):
        raise Misshapen(kind)
    entry = dict(value)
    for key in _HOLDS.get(kind, ()):
        if key not in entry:
            continue
        if not isinstance(held := entry[key], list if key in _UNNAMED else dict):
            raise Misshapen(key)
        if isinstance(held, list):
            entry[key] = [_listed(each, key) for each in held]
        else:
            entry[key] = [{**_listed(each, key), "id": name} for name, each in held.items()]
    return entry


def _entries(owner: Outline, kind: str) -> Iterator[tuple[str, Outline, Outline]]:
    for key in _HOLDS.get(kind, ()):
        for entry in owner.get(key, ()):
            yield key, entry, owner
            yield from _entries(entry, key)


def _mapped(entry: Any, kind: str) -> Any:
    if not isinstance(entry, dict):
        raise Misshapen(kind)
    mapping = Handled(entry)
    mapping.handle = str(mapping.pop(HANDLE, ""))
    for key in _HOLDS.get(kind, ()):
        if key in mapping:
            mapping[key] = _held(mapping[key], key)
    if kind == "answers":
        options = Handled(mapping.get("options", {}))
        options.handle = mapping.handle
        return options
    return mapping["label"] if kind == "options" and list(mapping) == ["label"] else mapping


def _held(entries: Any, kind: str) -> Any:
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise Misshapen(kind)
    if kind in _UNNAMED:
        return [_mapped(each, kind) for each in entries]
    named: dict[str, Any] = {}
    for entry in entries:
        name = str(entry.pop("id", ""))
        while name in named:  # the script allows no such pair, but neither may be lost
            name += "_"
        named[name] = _mapped(entry, kind)
    return named


def _copy(value: Any, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise Refused(f"A definition can be nested at most {MAX_NESTING} deep.")
    if isinstance(value, dict):
        return {key: _copy(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_copy(each, depth + 1) for each in value]
    if not isinstance(value, str):
        raise Refused("Every value in a draft is a text.")
    return value
