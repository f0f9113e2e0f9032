"""Opens a table, whatever it was saved by, as a header and rows of text."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from instruments.tables import limits
from instruments.tables.decoding import WESTERN, find_encoding, statistical_kind
from instruments.tables.delimited import DelimitedText
from instruments.tables.header import column_key
from instruments.tables.mapping import ColumnMapping
from instruments.tables.problems import TableError, name_some, quote
from instruments.tables.table import Grid, Row, Table
from instruments.tables.workbooks import find_sheet
from instruments.tables.zipped import unzip_table

__all__ = ["Row", "Source", "Table", "open_table", "peek_table", "rereadable"]

Source = str | os.PathLike[str] | IO[bytes]
_ZIP_START = b"PK\x03\x04"
_WORKBOOK_STARTS = (_ZIP_START, b"\xd0\xcf\x11\xe0")


@contextmanager
def open_table(
    source: Source,
    *,
    expected: Iterable[str] = (),
    renames: Mapping[str, str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    mapping: ColumnMapping | None = None,
    skip_rows: Set[int] = frozenset(),
    long_cells: bool = False,
) -> Iterator[Table]:
    """Opens a table from a path or a file.

    `expected` are the column names that the caller knows: they find the header, and may each appear only once. The
    format comes from the content, never the name. A file object is read from its start and left open. The rows whose
    numbers are in `skip_rows` are passed over. `long_cells` raises the limit on a cell.
    """
    names = set(expected)
    renames, known = renames or {}, Counter(map(column_key, names))
    twins = {name for name in names if known[column_key(name)] > 1}
    keys = known.keys() | _keys(ColumnMapping(renames)) | _keys(mapping)
    with _grid(source, keys, encoding, sheet) as (grid, warnings):
        table = Table(
            grid, set(known), renames, mapping=mapping, skip_rows=skip_rows, long_cells=long_cells, twins=twins
        )
        table.warnings += warnings
        yield table
        table.check()


@contextmanager
def peek_table(
    source: Source,
    *,
    expected: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    mapping: ColumnMapping | None = None,
) -> Iterator[Table]:
    """Opens a table as it stands, whatever is wrong with its columns. The `mapping` only helps to find the header."""
    with _grid(source, {column_key(name) for name in expected} | _keys(mapping), encoding, sheet) as (grid, warnings):
        table = Table(grid, set(), {})
        table.warnings += warnings
        yield table


def _keys(mapping: ColumnMapping | None) -> set[str]:
    return {column_key(name) for name in (*mapping.headings, *mapping.renames.values()) if name} if mapping else set()


@contextmanager
def _grid(source: Source, keys: Set[str], encoding: str | None, sheet: str | None) -> Iterator[tuple[Grid, list[str]]]:
    with ExitStack() as stack:
        file = stack.enter_context(Path(source).open("rb")) if isinstance(source, str | os.PathLike) else source
        if not file.seekable():
            file = _copy(file, stack.enter_context(TemporaryFile()))
        file.seek(0)
        if file.read(4) == _ZIP_START:
            _check_size(file, limits.WORKBOOK_BYTES, "Save it as CSV.")
            if unzip_table(file, unzipped := stack.enter_context(TemporaryFile())):
                file = unzipped
        if statistical_kind(file) or file.read(4) in _WORKBOOK_STARTS:
            _check_size(file, limits.WORKBOOK_BYTES, "Save it as CSV.")
            chosen = find_sheet(file, stack.enter_context(TemporaryFile()), keys, sheet)
            warning = f"Only the sheet {quote(chosen.name)} is read, and not: {name_some(chosen.others)}."
            yield chosen, [warning] if chosen.others else []
        else:
            _check_size(file, limits.FILE_BYTES, "Split it.")
            found = find_encoding(file, encoding)
            warning = "The file is not UTF-8, so it was read as Windows-1252. Check accented letters."
            yield DelimitedText(file, found, keys), [warning] if found == WESTERN and not encoding else []


@contextmanager
def rereadable(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """A copy of a stream, such as standard input, that can be opened as a table more than once."""
    with TemporaryFile() as file:
        yield _copy(stream, file)


def _copy(stream: IO[bytes], file: IO[bytes]) -> IO[bytes]:
    while file.tell() <= limits.FILE_BYTES and (chunk := stream.read(1 << 20)):
        file.write(chunk)
    return file


def _check_size(file: IO[bytes], most: int, advice: str) -> None:
    file.seek(0, os.SEEK_END)
    if file.tell() > most:
        raise TableError(f"The file is larger than {most // limits.MEGABYTE} MB. {advice}")
