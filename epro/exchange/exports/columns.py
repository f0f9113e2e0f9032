"""A column of an exported table, and how names are kept apart."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any, Literal, NamedTuple, cast

from instruments.definition import Item
from instruments.flow import State
from instruments.numbers import written
from instruments.tables.header import column_key

Kind = Literal["text", "integer", "number", "date", "time", "time_of_day", "local_time"]
"""`time` is a moment in UTC. `local_time` is a date and time by the participant's clock, with no zone."""
Cell = str | int | float | date | time | State | None
"""An exported value. A `State` says why an answer is absent; it is a string too, so test for it first."""

ABSENCES = {
    State.SKIPPED: "Skipped by logic",
    State.UNANSWERED: "Left unanswered",
    State.NOT_REACHED: "Not reached",
    State.NOT_ASKED: "Not asked",
}
YES_NO = {0: "No", 1: "Yes"}
_TAG = r"v\d+(?:-v\d+| pack \d+)?: "
_SHORTEST_PART = 14


class Translation(NamedTuple):
    """A question and its options' labels, in another language that participants saw."""

    text: str
    values: Mapping[Any, str]


@dataclass(frozen=True)
class Column:
    """An exported column. `read` takes the participant and the row's subject. `source` is its item's or score's id."""

    name: str
    label: str
    kind: Kind
    read: Callable[[Any, Any], Cell]
    values: Mapping[Any, str] = field(default_factory=dict)
    role: Literal["fact", "item", "box", "score", "band", "measure"] = "fact"
    source: str = ""
    text: str = ""
    note: str = ""
    versions: Collection[int] = ()
    identifying: bool = False
    weights: Mapping[Any, str] = field(default_factory=dict)
    """What each code counts for in a score. It is empty for one that counts as unanswered."""
    inapplicable: Mapping[Any, Collection[int]] = field(default_factory=dict)
    """The codes that mean "does not apply", each with the versions in which it does."""
    translations: Mapping[str, Translation] = field(default_factory=dict)
    option: str = ""
    """A tick box's code."""
    possible: Mapping[Any, Collection[int]] = field(default_factory=dict)
    """For each code in `inapplicable`, the versions in which a cell can hold it."""
    units: Mapping[int, str] = field(default_factory=dict)
    """An item's unit, by version."""
    differs: tuple[str, ...] = ()
    """What is not the same in all its versions, such as "unit"."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("integer", "number")

    def never_applies(self, code: object) -> bool:
        """Whether a code means "does not apply" in every version that has it."""
        return code in self.inapplicable and len(self.inapplicable[code]) == len(self.possible.get(code, self.versions))


def kind_of(items: Iterable[Item]) -> Kind:
    """The kind of column that holds the answers to every version of a question."""
    kinds = set(map(_kind, items))
    if len(kinds) == 1:
        return kinds.pop()
    return "number" if kinds == {"integer", "number"} else "text"


def _kind(item: Item) -> Kind:
    if item.type in ("text", "multiple") or any(isinstance(option.code, str) for option in item.options):
        return "text"
    if item.type == "date":
        return "date"
    if item.type == "time":
        return "time_of_day"
    if item.type == "datetime":
        return "local_time"
    return "integer" if item.options or item.whole else "number"


def cell_of(value: Any, kind: Kind) -> Cell:
    """A stored value as a cell of that kind."""
    if value is None:
        return None
    match kind:
        case "text":
            return "|".join(map(str, value)) if isinstance(value, list) else as_text(value)
        case "time_of_day":
            return time.fromisoformat(value)
        case "local_time":
            return datetime.fromisoformat(value)
        case "date":
            return date.fromisoformat(value)
    return cast("Cell", value)


def as_cdisc(cell: Cell) -> str:
    """A cell as text for CDISC's formats, which join a date and a time with T."""
    return cell.isoformat(timespec="minutes") if isinstance(cell, datetime) and not cell.tzinfo else as_text(cell)


def as_text(cell: Cell) -> str:
    """A cell as text, with numbers in full, and dates and times as ISO 8601."""
    if cell is None or isinstance(cell, State):
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%dT%H:%M:%S}Z" if cell.tzinfo else cell.isoformat(" ", "minutes")
    if isinstance(cell, time):
        return f"{cell:%H:%M}"
    return cell.isoformat() if isinstance(cell, date) else written(cell)


def clipped(text: str, size: int) -> str:
    """A label on one line, within `size` bytes. One that gives several versions' words keeps some of each."""
    text = " ".join(text.split())
    if len(text.encode()) <= size or not re.match(_TAG, text):
        return _cut(text, size)
    parts = re.split(f" / (?={_TAG})", text)
    share = (size + 3) // len(parts) - 3
    if share < _SHORTEST_PART:
        return _cut("Differs by version: see the codebook", size)
    return " / ".join(_cut_before_unit(each, share) for each in parts)


def _cut(text: str, size: int) -> str:
    data = text.encode()
    return text if len(data) <= size else data[: size - 3].decode(errors="ignore") + "..."


def _cut_before_unit(text: str, size: int) -> str:
    unit = found[0] if (found := re.search(r" \([^()]*\)$", text)) else ""
    room = size - len(unit.encode())
    return _cut(text.removesuffix(unit), room) + unit if room >= _SHORTEST_PART else _cut(text, size)


def aside(name: str, taken: Collection[str]) -> str:
    """Our name, prefixed if it must give way to a study's own. `taken` holds names as `column_key` gives them."""
    while column_key(name) in taken:
        name = f"epro_{name}"
    return name


def legal_names(names: Iterable[str], *, longest: int, reserved: str = "") -> list[str]:
    """The names in letters, digits and underscores, unique whatever their case. One that is already legal is kept.

    A tick box's name keeps its code, `___3`, and is shortened before it.
    """

    def legal(name: str, count: int = 1) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", name)
        forbidden = not name[:1].isalpha() or re.fullmatch(reserved, name, re.IGNORECASE)
        name, number = f"v_{name}" if forbidden else name, f"_{count}" * (count > 1)
        stem, mark, code = name.rpartition("___")
        if len(name + number) > longest and stem and len(mark + code) <= longest // 2:
            return stem[: longest - len(number + mark + code)] + number + mark + code
        return name[: longest - len(number)] + number

    wanted = list(names)
    given: dict[int, str] = {}
    taken: set[str] = set()
    for place, name in sorted(enumerate(wanted), key=lambda pair: legal(pair[1]) != pair[1]):
        candidate, count = legal(name), 1
        while candidate.lower() in taken:
            count += 1
            candidate = legal(name, count)
        taken.add(candidate.lower())
        given[place] = candidate
    return [given[place] for place in range(len(wanted))]
