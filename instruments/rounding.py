"""Rounding, which is for display only."""

from decimal import ROUND_HALF_UP, Context, Decimal

# Room for every digit of the largest float.
_CONTEXT = Context(prec=400, rounding=ROUND_HALF_UP)


def display(value: float, decimals: int) -> str:
    """The value to a fixed number of decimals, halves away from zero, and never a negative zero."""
    rounded = _CONTEXT.quantize(Decimal(str(value)), Decimal(1).scaleb(-decimals))
    return format(rounded or abs(rounded), "f")
