"""What calamine does not tell about an ODS file's sheets: their error cells, percentages and leading zeros.

Also their extent before loading, as a few bytes can repeat a cell millions of times.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from instruments.tables import limits
from instruments.tables.cells import is_error
from instruments.tables.formats import PERCENT, SheetDetails, as_shown

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_PADDED = re.compile(r"0[0-9][0-9 -]*")


def sheet_extents(archive: ZipFile) -> Iterator[tuple[str, int, int]]:
    """Each sheet's name, and its last filled row and column."""
    return ((name, details.rows, details.columns) for name, details in ods_details(archive))


def ods_details(archive: ZipFile) -> Iterator[tuple[str, SheetDetails]]:
    row, details = 0, SheetDetails()
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                first, row = row + 1, row + int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled := list(_filled(element)):
                    details.rows, details.columns = row, max(details.columns, filled[-1][0].stop - 1)
                if filled and details.rows * details.columns <= limits.SHEET_CELLS:
                    shown = {at: text for columns, cell in filled if (text := _shown(cell)) for at in columns}
                    details.shown |= dict.fromkeys(range(first, row + 1) if shown else (), shown)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                yield element.get(f"{_TABLE}name", ""), details
                row, details = 0, SheetDetails()


def _filled(row: Element) -> Iterator[tuple[range, Element]]:
    column = 1
    for cell in row:
        first, column = column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if len(cell) or any(name.endswith(("}value-type", "value", "}formula")) for name in cell.attrib):
            yield range(first, column), cell


def _shown(cell: Element) -> str | None:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value", "")
    if kind == "percentage":
        return as_shown(value, PERCENT)
    text = "".join(piece for paragraph in cell.findall(_PARAGRAPH) for piece in paragraph.itertext())
    is_padded = kind == "float" and _PADDED.fullmatch(text) and re.sub(r"\D", "", text).lstrip("0") == value
    return text if is_padded or is_error(text) else None
