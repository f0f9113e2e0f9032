"""Text tables: CSV with any usual separator."""

import codecs
import contextlib
import csv
import io
import re
from collections.abc import Iterator, Set
from itertools import chain
from typing import IO

from instruments.tables import limits
from instruments.tables.header import Header, NumberedRows, find_header
from instruments.tables.problems import TableError

_SEPARATORS = ",;\t|"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*[\r\n]*', re.IGNORECASE)

# This holds for the whole process, so it is only ever raised. A table applies its own limit.
csv.field_size_limit(max(csv.field_size_limit(), limits.LONG_CELL_CHARACTERS))


class DelimitedText:
    def __init__(self, file: IO[bytes], encoding: str, expected: Set[str]) -> None:
        self._file = file
        self._encoding = encoding
        declaration = _DECLARATION.fullmatch(next(self._lines(), ""))
        self._declared = declaration is not None
        separators = declaration[1] if declaration else _SEPARATORS
        headers = {each: find_header(self._opening(each), expected) for each in separators}
        # Below the header, a cell that lists items' ids with bars between them can look like a better one.
        if (barred := headers.get("|")) and any(
            each and each.recognised and each.row < barred.row for each in headers.values()
        ):
            del headers["|"]
        self.separator = max(headers, key=lambda each: _fit(headers[each]))
        self.header = headers[self.separator]

    def rows(self) -> NumberedRows:
        number = 0
        try:
            for number, cells in enumerate(self._records(self.separator, strict=True), start=1):
                yield number, cells
        except csv.Error as error:
            cause = "A quotation mark is not closed, or has text after it."
            if "field limit" in str(error):
                cause = (
                    f"A cell is longer than {limits.LONG_CELL_CHARACTERS:,} characters, or its quotes are not closed."
                )
            raise TableError(cause, row=number + 1) from None

    def _opening(self, separator: str) -> NumberedRows:
        with contextlib.suppress(csv.Error):  # perhaps the wrong separator; if not, `rows` reports it
            yield from enumerate(self._records(separator, strict=False), start=1)

    def _records(self, separator: str, *, strict: bool) -> Iterator[list[str]]:
        lines = self._lines()
        if self._declared:
            next(lines)  # a spreadsheet neither shows nor counts this line
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)

    def _lines(self) -> Iterator[str]:
        return chain.from_iterable(io.StringIO(block, newline="") for block in self._blocks())

    def _blocks(self) -> Iterator[str]:
        """Runs of whole lines. Each pass keeps its own place in the file, which stays the caller's to close."""
        decoder = codecs.getincrementaldecoder(self._encoding)()
        position, rest = 0, ""
        while True:
            self._file.seek(position)
            if not (chunk := self._file.read(1 << 16)):
                break
            position += len(chunk)
            text = rest + decoder.decode(chunk)
            end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1  # a last CR may be half of a CRLF
            yield text[:end]
            rest = text[end:]
        yield rest


def _fit(header: Header | None) -> tuple[int, int]:
    return header.fit if header else (0, 0)
