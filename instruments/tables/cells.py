"""A cell's text on its way in and on its way out."""

import re
import unicodedata
from datetime import datetime, time
from decimal import Decimal

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")
# Apostrophes count, so that a text which really starts with one before a sign survives the round trip.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how some programs keep leading zeros in Excel
# Letter case matters: Na, Nan and Null are people's names.
_BLANKS = frozenset({"", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", ".", "-"})
# Excel's errors in any language, LibreOffice's, and a column too narrow to show its value.
_ERROR = re.compile(
    r"#(?:N/[ADB]|NV|BRAK|SAKNAS|Н/Д|ERROR|GETTING_DATA|[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я0-9/_]+[!?])|#{3,}|Err:\d{3}"
)


def is_error(cell: str) -> bool:
    """Whether a cell holds what a spreadsheet shows for a formula that failed."""
    return _ERROR.fullmatch(cell) is not None


def cell_text(value: object) -> str:
    """A workbook's value as text."""
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; beyond them is the noise of binary fractions.
        return str(int(value)) if value.is_integer() else format(Decimal(f"{value:.15g}"), "f")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or holds what a program writes for an empty one."""
    return cell in _BLANKS


def tidy(cell: str) -> str:
    """The cell without padding, control characters or the guard that `inert` adds, and with accents in one form."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\r\n", "\n").replace("\r", "\n")
    cell = cell.strip()
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    if cell.startswith("=") and (forced := _FORCED_TEXT.fullmatch(cell)):
        return forced[1]
    return cell


def tidy_row(cells: list[str]) -> list[str]:
    joined = "".join(cells)
    if not (joined.isascii() and joined.isprintable()) or "'" in joined or "=" in joined:
        return [tidy(cell) for cell in cells]
    return list(map(str.strip, cells)) if " " in joined else cells


def inert(text: str) -> str:
    """The text, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def fold(text: str) -> str:
    """The text with case, spacing and apostrophes evened out, for matching what was typed to a label."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("’", "'").casefold().split())
