"""The extent of an ODS file's sheets before loading: a few bytes can repeat a cell millions of times."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def sheet_extents(archive: ZipFile) -> Iterator[tuple[str, int, int]]:
    """Each sheet's name, and its last filled row and column."""
    row = rows = columns = 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if width := _width(element):
                    rows, columns = row, max(columns, width)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                yield element.get(f"{_TABLE}name", ""), rows, columns
                row = rows = columns = 0


def _width(row: Element) -> int:
    column = width = 0
    for cell in row:
        column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if len(cell) or any(name.endswith(("}value-type", "value", "}formula")) for name in cell.attrib):
            width = column
    return width
