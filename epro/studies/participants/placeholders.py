"""What programs write in a cell that has no value, or whose formula failed."""

import re

from instruments.tables.problems import CellError

# Letter case matters: Na, Nan and Null are people's names.
_NO_VALUE = frozenset({"NA", "<NA>", "NULL", "null", "(null)", "NaN", "nan", "NaT", "\\N", "undefined"})
_NO_VALUE_IN_ANY_CASE = re.compile(r"n/a|n\.a\.?|[-–—.?]+", re.IGNORECASE)
# Excel's errors in English and in the commonest translations, LibreOffice's, and a column too narrow to show a value.
_ERROR = re.compile(
    r"#(?:N/[ADB]|NV|BRAK|SAKNAS!?|Н/Д|ERROR|SPILL|CALC|GETTING_DATA)|#[¡¿]?[^\W\d][\w/]*[!?]|#{3,}|Err:\d{3}",
    re.IGNORECASE,
)


def is_no_value(text: str) -> bool:
    """Whether the text is a way of writing that there is no value, as R's `NA` is."""
    text = text.strip()
    return text in _NO_VALUE or _NO_VALUE_IN_ANY_CASE.fullmatch(text) is not None


def without_placeholder(text: str) -> str:
    """A detail's text, or nothing if it stands for no value. Raises `CellError` for `#N/A`, `#REF!` and their kin.

    Where a detail has choices, look among them first: a site may be called `NA`.
    """
    if _ERROR.fullmatch(text.strip()):
        raise CellError("This is a spreadsheet's error, not a value. Give the value, or leave it empty.")
    return "" if is_no_value(text) else text
