"""Reading a definition: YAML, then its shape, then its meaning. Any fault is a DefinitionError with its line."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from instruments.definition import Instrument
from instruments.errors import DefinitionError
from instruments.loader.document import MAX_BYTES, TOO_LARGE, Document
from instruments.loader.instrument import build_instrument
from instruments.loader.salvage import salvage
from instruments.loader.shape import check_shape

__all__ = ["MAX_BYTES", "Checked", "check", "decode", "load_file", "load_text"]


class Checked(NamedTuple):
    instrument: Instrument | None
    """It is None if there is any fault."""
    faults: list[DefinitionError]


def check(source: str | Mapping[str, Any], name: str = "definition") -> Checked:
    """Every fault of a definition, given as its text or as data. What only follows from another fault is left out."""
    faults: list[DefinitionError] = []
    instrument = None
    try:
        document = Document(source, name)
        document.faults = faults
        if spec := salvage(document):
            instrument = build_instrument(spec, document.top)
    except DefinitionError as error:
        faults.append(error)
    # A group's key is at fault once, however many members take it.
    once = {(fault.path, fault.cause): fault for fault in faults}
    return Checked(None if faults else instrument, list(once.values()))


def load_text(text: str, name: str = "definition") -> Instrument:
    """The instrument that a definition's text describes. `name` stands for the file in errors."""
    document = Document(text, name)
    return build_instrument(check_shape(document), document.top)


def load_file(path: str | Path) -> Instrument:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DefinitionError(str(path), None, f"cannot be read ({error.strerror})") from None
    return load_text(decode(content, str(path)), str(path))


def decode(content: bytes, name: str) -> str:
    """The text of a definition's file: UTF-8, or UTF-16 with a byte-order mark."""
    if len(content) > MAX_BYTES:
        raise DefinitionError(name, None, TOO_LARGE)
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DefinitionError(name, line, "this is not UTF-8 text; save the file as UTF-8") from None
