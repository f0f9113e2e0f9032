"""Finds a text file's encoding, and checks the whole file against it before any row is used."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from instruments.tables import limits
from instruments.tables.problems import TableError, UnknownEncoding

WESTERN = "cp1252"
_CHUNK = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins like UTF-16's, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")  # before version 13: a release, a byte order and a 1
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
# Almost any bytes decode as Windows-1252. These patterns are what other encodings look like when they do.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{4}"  # a word in another script
    rb"|[\xc2-\xc5][\x80-\x90\x95-\x9f\xa1-\xbf]|\xe2\x80"  # UTF-8, in a file that mixes the two
    rb"|[a-z][\x8a\x8c\x8e\x9f\xc0-\xd6\xd9-\xde]"  # a capital inside a word
    rb"|[\x83\x86-\x89\xa3\xa5\xaf\xb3\xb9\xbc\xbe][a-z\xe0-\xff]|[a-z]\xbf[a-z]"  # a sign inside a word
)
_ADVICE = 'Save the file as "CSV UTF-8".'


def find_encoding(file: IO[bytes], given: str | None = None) -> str:
    file.seek(0)
    start = file.read(4096)
    declared = _marked(start) or given
    if not declared and (start.startswith(b"%PDF") or len(_BINARY.findall(start)) > len(start) / 50):
        raise TableError("This is not a table. Give a CSV, XLSX, XLS, ODS, SPSS or Stata file.")
    try:
        line = _first_bad_line(file, declared or "utf-8")
    except LookupError:
        raise TableError(f"There is no encoding called {given!r}.") from None
    if line is None:
        return declared or "utf-8"
    if not declared and _looks_western(file) and _first_bad_line(file, WESTERN) is None:
        return WESTERN
    tried = declared.upper().removesuffix("-SIG") if declared else "UTF-8 or Windows-1252"
    raise UnknownEncoding(f"Line {line} has characters that are not in the encoding {tried}. {_ADVICE}")


def statistical_kind(file: IO[bytes]) -> str | None:
    """The program's name, SPSS or Stata, if the file starts as theirs do. It is left at its start."""
    file.seek(0)
    start = file.read(11)
    file.seek(0)
    if start.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    return "Stata" if _STATA.match(start) else None


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows: every other byte of a Latin text is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    file.seek(0)
    return iter(lambda: file.read(_CHUNK), b"")


def _looks_western(file: IO[bytes]) -> bool:
    return not any(_NOT_WESTERN.search(chunk) for chunk in _chunks(file) if not chunk.isascii())


def _first_bad_line(file: IO[bytes], encoding: str) -> int | None:
    """The first line that cannot be decoded, if any.

    It also refuses too many lines or too long a line, since this pass is a hundred times quicker than reading rows.
    """
    "".encode(encoding)  # LookupError for codecs, such as hex, that are not text encodings
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = unbroken = 0
    try:
        for chunk in _chunks(file):
            text = decoder.decode(chunk)
            ends = _line_ends(text)
            lines += ends
            unbroken = 0 if ends else unbroken + len(text)
            if lines > limits.ROWS:
                raise TableError(f"The file has more than {limits.ROWS:,} lines. Split it.")
            if unbroken > limits.LINE_CHARACTERS:
                raise TableError(f"Line {lines + 1} is longer than {limits.LINE_CHARACTERS:,} characters.")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return lines + _line_ends(error.object[: error.start].decode(encoding, "ignore")) + 1
    except UnicodeError:
        return lines + 1
    return None


def _line_ends(text: str) -> int:
    return text.count("\n") or text.count("\r")
