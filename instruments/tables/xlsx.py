"""What calamine does not tell of an XLSX sheet: its extent before loading, errors, percentages, leading zeros."""

import re
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from instruments.tables.formats import PERCENT, as_shown, telling_format
from instruments.tables.formats import SheetDetails as SheetDetails

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c( [^<>]*?)?\br="([A-Z]{1,9})([0-9]+)"([^<>]*)(?<!/)>')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")
_STYLE = re.compile(rb'\bs="([0-9]+)"')
_BUILT_IN_FORMATS = {"9": PERCENT, "10": PERCENT}


def sheet_details(archive: ZipFile, name: str) -> SheetDetails:
    details = SheetDetails()
    masks = _telling_formats(archive)
    xml = archive.read(_part(archive, name))
    for cell in _FILLED_CELL.finditer(xml):
        row, column, attributes = int(cell[3]), _column_number(cell[2]), (cell[1] or b"") + cell[4]
        details.rows, details.columns = max(details.rows, row), max(details.columns, column)
        is_number = b't="' not in attributes or b't="n"' in attributes
        mask = masks.get(int(style[1])) if masks and is_number and (style := _STYLE.search(attributes)) else None
        if mask or b't="e"' in attributes:
            found = _VALUE.search(xml, cell.end(), xml.find(b"c>", cell.end()))
            value = found[1].decode() if found else ""
            if shown := as_shown(value, mask) if mask else value:
                details.shown.setdefault(row, {})[column] = shown
    return details


def _part(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    ids = {sheet.get("name"): value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")}
    target = targets[ids[name]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _telling_formats(archive: ZipFile) -> dict[int, str]:
    """By style, the number formats under which the user sees other than what is stored."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.findall("{*}numFmts/{*}numFmt")}
    codes = _BUILT_IN_FORMATS | own
    by_style = enumerate(codes.get(style.get("numFmtId", ""), "") for style in styles.findall("{*}cellXfs/{*}xf"))
    return {style: mask for style, code in by_style if (mask := telling_format(code))}


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
