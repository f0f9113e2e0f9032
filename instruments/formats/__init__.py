"""Definitions in other systems' formats, in and out."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from instruments.errors import DefinitionError
from instruments.formats import fhir, native, redcap
from instruments.formats.conversion import Conversion, ConversionError, Definition, Finding, Written, grouped, ranked
from instruments.formats.ranks import Rank
from instruments.tables import TableError

__all__ = [
    "FORMATS",
    "Conversion",
    "ConversionError",
    "Definition",
    "Finding",
    "Rank",
    "as_one_file",
    "grouped",
    "ranked",
    "read_definitions",
]

MAX_BYTES = 50_000_000


class Format(NamedTuple):
    """A format of definitions. `read` takes a file's content, its name, and the encoding if the user named one."""

    title: str
    suffix: str
    recognises: Callable[[bytes], bool]
    read: Callable[[bytes, str, str | None], Conversion]
    write: Callable[[Definition], Written]


# A file is of the first format that recognises it.
FORMATS = {
    "yaml": Format("an epro definition", ".yaml", native.recognises, native.read, native.write),
    "fhir": Format("a FHIR Questionnaire", ".json", fhir.recognises, fhir.read, fhir.write),
    "redcap": Format("a REDCap dictionary", ".csv", redcap.recognises, redcap.read, redcap.write),
}


def read_definitions(
    source: str | os.PathLike[str] | IO[bytes], name: str = "", *, encoding: str | None = None
) -> Conversion:
    """The definitions in a file of any format, found from its content. Any refusal is a ConversionError."""
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return read_definitions(file, name or str(source), encoding=encoding)
    name = name or "The file"
    content = source.read(MAX_BYTES + 1)
    try:
        return _format_of(content).read(content, name, encoding)
    except DefinitionError as error:
        raise ConversionError(str(error)) from None
    except (ConversionError, TableError) as error:
        raise ConversionError(f"{name}: {error}") from None


def as_one_file(files: Sequence[tuple[str, bytes]], *, encoding: str | None = None) -> tuple[str, bytes]:
    """A name and a content for files that are given together, such as a Questionnaire and its ValueSets.

    The order does not matter. Several files are joined in UTF-8, whatever their `encoding` was.
    """
    if sum(len(content) for _, content in files) > MAX_BYTES and len(files) > 1:
        raise ConversionError(f"Together the files are larger than {MAX_BYTES // 1_000_000} MB.")
    return files[0] if len(files) == 1 else fhir.joined(files, encoding)


def _format_of(content: bytes) -> Format:
    if len(content) > MAX_BYTES:
        raise ConversionError(f"It is larger than {MAX_BYTES // 1_000_000} MB.")
    if not content.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
        raise ConversionError("It is empty.")
    for each in FORMATS.values():
        if each.recognises(content):
            return each
    raise ConversionError(f"It is not {', nor '.join(each.title for each in FORMATS.values())}.")
