"""Reading a definition: YAML, then its shape, then its meaning. Any fault is a DefinitionError with its line."""

from pathlib import Path

from instruments.definition import Instrument
from instruments.errors import DefinitionError
from instruments.loader.document import MAX_BYTES, TOO_LARGE, Document
from instruments.loader.instrument import build_instrument
from instruments.loader.shape import check_shape

__all__ = ["MAX_BYTES", "decode", "load_file", "load_text"]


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
