"""Number formats under which a spreadsheet shows other than it stores: 0.7 as 70%, and 1017 as 001017."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

PERCENT = "0%"
_DIGIT_MASK = re.compile(r"0[0 -]*0")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # a sign in these is only printed, and multiplies nothing


@dataclass
class SheetDetails:
    """A sheet's extent, and the cells that show other than calamine reads them. Rows and columns count from 1."""

    rows: int = 0
    columns: int = 0
    shown: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column, where calamine differs


def telling_format(code: str) -> str | None:
    """`PERCENT` or a mask of digits, if the format is either."""
    if "%" in _LITERAL.sub("", code).partition(";")[0]:
        return PERCENT
    mask = re.sub(r'[\\"]', "", code)
    return mask if _DIGIT_MASK.fullmatch(mask) else None


def as_shown(number: str, mask: str) -> str | None:
    """A stored number under a telling format, with no digit rounded away. None if the format changes nothing."""
    if mask == PERCENT:
        try:
            return f"{Decimal(f'{float(number) * 100:.14g}'):f}%"
        except ValueError:
            return None
    if not number.isdigit():
        return None
    digits = list(number.zfill(mask.count("0")))
    tail = [digits.pop() if place == "0" else place for place in reversed(mask)]
    return "".join(digits + tail[::-1])
