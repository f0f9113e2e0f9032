"""A cell's text on its way in and on its way out."""

import re
import unicodedata

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff]")
# Apostrophes count, so that a text which really starts with one before a sign survives the round trip.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how some programs keep leading zeros in Excel
# Letter case matters: Na, Nan and Null are people's names.
_BLANKS = frozenset({"", "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL", "null", ".", "-"})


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
