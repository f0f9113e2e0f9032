"""What calamine does not tell about an XLSX sheet: its extent before loading, its error cells and its leading zeros."""

import re
from dataclasses import dataclass, field
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c( [^<>]*?)?\br="([A-Z]{1,9})([0-9]+)"([^<>]*)(?<!/)>')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")
_STYLE = re.compile(rb'\bs="([0-9]+)"')
_DIGIT_MASK = re.compile(r"0[0 -]*0")


@dataclass
class SheetDetails:
    """A sheet's extent, and the cells that show other than calamine reads them. Rows and columns count from 1."""

    rows: int = 0
    columns: int = 0
    shown: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column, where calamine differs


def sheet_details(archive: ZipFile, name: str) -> SheetDetails:
    details = SheetDetails()
    masks = _digit_masks(archive)
    xml = archive.read(_part(archive, name))
    for cell in _FILLED_CELL.finditer(xml):
        row, column, attributes = int(cell[3]), _column_number(cell[2]), (cell[1] or b"") + cell[4]
        details.rows, details.columns = max(details.rows, row), max(details.columns, column)
        is_number = b't="' not in attributes or b't="n"' in attributes
        mask = masks.get(int(style[1])) if masks and is_number and (style := _STYLE.search(attributes)) else None
        if mask or b't="e"' in attributes:
            found = _VALUE.search(xml, cell.end(), xml.find(b"c>", cell.end()))
            value = found[1].decode() if found else ""
            if not mask or value.isdigit():
                details.shown.setdefault(row, {})[column] = _masked(value, mask) if mask else value
    return details


def _part(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    ids = {sheet.get("name"): value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")}
    target = targets[ids[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _digit_masks(archive: ZipFile) -> dict[int, str]:
    """By style, number formats such as 000000, under which the stored 1017 is the 001017 that the user sees."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        each.get("numFmtId"): re.sub(r'[\\"]', "", each.get("formatCode", ""))
        for each in styles.findall("{*}numFmts/{*}numFmt")
    }
    by_style = enumerate(formats.get(style.get("numFmtId"), "") for style in styles.findall("{*}cellXfs/{*}xf"))
    return {style: mask for style, mask in by_style if _DIGIT_MASK.fullmatch(mask)}


def _masked(number: str, mask: str) -> str:
    digits = list(number.zfill(mask.count("0")))
    tail = [digits.pop() if place == "0" else place for place in reversed(mask)]
    return "".join(digits + tail[::-1])


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
