"""YAML as dicts, lists and texts, with the line of each.

Every scalar stays text until the schema says otherwise, so `No` is never false and `01` is never 1.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import yaml

from instruments.errors import DefinitionError

MAX_BYTES = 20_000_000
MAX_VALUES = 2_000_000
MAX_NESTING = 50
MAX_FAULTS = 500
TOO_LARGE = f"a definition can be at most {MAX_BYTES // 1_000_000} MB"
_TOO_DEEP = f"a definition can be nested at most {MAX_NESTING} deep"

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")


Path = tuple[str | int, ...]


class Consequence(DefinitionError):
    """A use of something whose own fault has been reported."""


class TooLarge(DefinitionError):
    """A fault past which nothing more is read."""


class Document:
    """`text` may also be the data that YAML would give, in which case nothing has a line."""

    def __init__(self, text: str | Mapping[str, Any], name: str) -> None:
        self.name, self.has_lines = name, isinstance(text, str)
        self.faults: list[DefinitionError] | None = None
        """The faults so far. It is None when the first is simply raised."""
        self.broken: set[str] = set()
        """The ids of what could not be built."""
        self.spoilt: set[Path] = set()
        """What has lost a key of the wrong shape, so that its other faults may be only the result of that."""
        self.top = Place(self, ())
        self._lines: dict[tuple[int, str | int], int] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._characters = 0
        if not isinstance(text, str):
            self.data: dict[str, Any] = self._as_texts(text, ())
            return
        if len(text) > MAX_BYTES:
            raise DefinitionError(name, None, TOO_LARGE)
        if found := _NOT_TEXT.search(text):
            raise DefinitionError(name, text.count("\n", 0, found.start()) + 1, "there is a control character here")
        try:
            self.data = self._document(yaml.parse(text, _PARSER))
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None

    def line_of(self, path: Path) -> int:
        """The line of the deepest step of the path that is in the file."""
        line = 1
        value: Any = self.data
        for step in path:
            if (id(value), step) in self._lines:
                line, value = self._lines[id(value), step], value[step]
        return line

    def _as_texts(self, value: Any, path: Path) -> Any:
        self._values += 1
        if len(path) > MAX_NESTING:
            raise DefinitionError(self.name, None, _TOO_DEEP, path)
        if self._values > MAX_VALUES or self._characters > MAX_BYTES:
            raise DefinitionError(self.name, None, f"{TOO_LARGE} and {MAX_VALUES:,} values")
        if isinstance(value, Mapping):
            given = ((str(key), each) for key, each in value.items() if each is not None)
            return {key: self._as_texts(each, (*path, key)) for key, each in given}
        if isinstance(value, list | tuple):
            return [self._as_texts(each, (*path, index)) for index, each in enumerate(value)]
        text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
        self._characters += len(text)
        if _NOT_TEXT.search(text):
            raise DefinitionError(self.name, None, "there is a control character here", path)
        return text

    def _document(self, events: Iterator[Any]) -> dict[str, Any]:
        data = None
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                if data is not None:
                    raise self._error(event, "a file holds one definition, and a second starts here")
                data = self._value(next(events), events, 0)
        if not isinstance(data, dict):
            raise DefinitionError(self.name, 1, "this is not a definition, which starts with 'format: 1'")
        return data

    def _value(self, event: Any, events: Iterator[Any], depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"nothing complete above is marked &{event.anchor}")
            value, values, characters = self._anchors[event.anchor]
            self._count(event, values, characters)
            return value
        if depth > MAX_NESTING:
            raise self._error(event, _TOO_DEEP)
        if event.tag:
            raise self._error(event, "YAML tags are not used; put a text that starts with ! in quotes")
        values, characters = self._values, self._characters
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
            if event.style == '"' and "\0" in value:
                raise self._error(event, "there is a control character here")
            self._count(event, 1, len(value))
        else:
            self._count(event, 1, 0)
            value = (self._list if isinstance(event, yaml.SequenceStartEvent) else self._mapping)(events, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - values, self._characters - characters)
        return value

    def _list(self, events: Iterator[Any], depth: int) -> list[Any]:
        values: list[Any] = []
        while not isinstance(event := next(events), yaml.SequenceEndEvent):
            self._lines[id(values), len(values)] = event.start_mark.line + 1
            values.append(self._value(event, events, depth))
        return values

    def _mapping(self, events: Iterator[Any], depth: int) -> dict[str, Any]:
        values: dict[str, Any] = {}
        while not isinstance(event := next(events), yaml.MappingEndEvent):
            key = self._value(event, events, depth)
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word or a number")
            if key in values:
                raise self._error(event, f"{key!r} is given twice; the first is on line {self._lines[id(values), key]}")
            self._lines[id(values), key] = event.start_mark.line + 1
            values[key] = self._value(next(events), events, depth)
        return values

    def _count(self, event: Any, values: int, characters: int) -> None:
        self._values += values
        self._characters += characters
        if self._values > MAX_VALUES or self._characters > MAX_BYTES:
            raise self._error(event, f"{TOO_LARGE} and {MAX_VALUES:,} values, with each alias counted in full")

    def _error(self, event: Any, cause: str) -> DefinitionError:
        return DefinitionError(self.name, event.start_mark.line + 1, cause)

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> DefinitionError:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        if "nesting depth" in str(error.problem):  # the parser reads ahead, and may meet its own limit first
            return DefinitionError(self.name, line, _TOO_DEEP)
        cause = f"this is not valid YAML: {error.problem}"
        if error.context and error.context_mark:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        cause += ". Check the indentation, and put quotes round a text that holds ': ' or starts with a symbol"
        return DefinitionError(self.name, line, cause)


@dataclass(frozen=True, slots=True)
class Place:
    """Somewhere in a document: `place / "items" / 3`."""

    document: Document
    path: Path

    def __truediv__(self, step: str | int) -> "Place":
        return Place(self.document, (*self.path, step))

    @property
    def line(self) -> int:
        return self.document.line_of(self.path)

    def error(self, cause: str) -> DefinitionError:
        return DefinitionError(self.document.name, self.line if self.document.has_lines else None, cause, self.path)

    def report(self, cause: str) -> None:
        """A fault that leaves the rest readable."""
        with self.apart():
            raise self.error(cause)

    def needs(self, ids: Iterable[str]) -> None:
        """Gives up, with no fault of its own, if any of these could not be built."""
        if self.document.broken and not self.document.broken.isdisjoint(ids):
            raise Consequence(self.document.name, None, "")

    @contextmanager
    def apart(self, name: str | None = None) -> Iterator[None]:
        """Where all faults are wanted, notes one and goes on. `name` is the id of what is being built."""
        document = self.document
        try:
            yield
        except DefinitionError as error:
            if document.faults is None or isinstance(error, TooLarge):
                raise
            document.broken.update([name] if name else ())
            owners = (error.path, error.path[:-1], self.path)
            if not isinstance(error, Consequence) and document.spoilt.isdisjoint(owners):
                document.faults.append(error)
            if len(document.faults) >= MAX_FAULTS:
                raise TooLarge(document.name, None, f"only the first {MAX_FAULTS} faults are shown") from None
