"""Whether two values can be compared, and which way the change went. Nothing else decides what "worse" means."""

from dataclasses import dataclass

from instruments.definition import Score
from instruments.measures import Measure
from instruments.rounding import display


@dataclass(frozen=True)
class Change:
    amount: float
    text: str
    """The amount with its sign: `+12.5`."""
    direction: str
    """`better` or `worse`. It is empty if nil, if the scale has no better end, or if blanks may explain a gain."""
    beyond_error: bool | None
    """It is None where no threshold is known, which is not to say that the patient is stable."""


def same_scale(one: Score, other: Score) -> bool:
    """Whether two versions' values of a score can be compared."""
    return (one.min, one.max, one.better) == (other.min, other.max, other.better)


def signed(value: float, decimals: int) -> str:
    text = display(value, decimals)
    return f"+{text}" if float(text) > 0 else text.replace("-", "−")


def change_in(score: Score, before: float, after: float) -> Change:
    return _change(after - before, score.decimals, score.better, score.threshold)


def change_of(measure: Measure, before: float, after: float) -> Change:
    decimals = measure.score.decimals if measure.score else int(not float(after - before).is_integer())
    return _change(after - before, decimals, measure.better, measure.error)


def _change(difference: float, decimals: int, better: str | None, error: float | None) -> Change:
    # Subtraction leaves noise in the last digits, which would tip an exact half the wrong way.
    amount = round(difference, 9)
    direction = ""
    if better and amount:
        direction = "better" if (amount > 0) == (better == "higher") else "worse"
    return Change(amount, signed(amount, decimals), direction, None if error is None else abs(amount) > error)
