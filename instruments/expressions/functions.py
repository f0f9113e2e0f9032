"""What each operator and function does, a missing value (None) included."""

import math
import operator
import re
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

from instruments.errors import ExpressionError
from instruments.expressions.tree import Constant, Name, Node, Operation
from instruments.numbers import Exact, bounded, exact, total

FOR_ALERTS = ("band", "baseline", "previous")
_SECONDS: dict[str, Exact] = {
    "y": Fraction("365.2425") * 86400,
    "M": Fraction("30.44") * 86400,
    "d": 86400,
    "h": 3600,
    "m": 60,
    "s": 1,
}


@dataclass(frozen=True, slots=True)
class Function:
    apply: Callable[..., object]
    fewest: int = 1
    most: int | None = None

    def check(self, name: str, operands: Sequence[Node]) -> None:
        if len(operands) < self.fewest:
            raise ExpressionError(f"{name}() needs at least {self.fewest} values, not {len(operands)}")
        if self.most is not None and len(operands) > self.most:
            raise ExpressionError(f"{name}() takes at most {self.most} values, not {len(operands)}")
        if name == "value" and not isinstance(operands[0], Name):
            raise ExpressionError("value() takes an item's id")
        if name in FOR_ALERTS and written_as(Operation(name, tuple(operands))) is None:
            raise ExpressionError(f"{name}() takes the id of {'a score' if name == 'band' else 'an item or a score'}")
        if name == "datediff" and not (isinstance(operands[2], Constant) and operands[2].value in _SECONDS):
            raise ExpressionError(f"the unit of datediff() must be one of {', '.join(map(repr, _SECONDS))}")


def written_as(node: Node) -> str | None:
    """The key under which an alert is given `baseline(total)` or `band(previous(total))`. None for anything else."""
    match node:
        case Operation(function, (Name(name),)) if function in FOR_ALERTS:
            return f"{function}({name})"
        case Operation("band", (Operation("baseline" | "previous" as occasion, (Name(name),)),)):
            return f"band({occasion}({name}))"
    return None


def _arithmetic(function: Callable[..., Any], *, skip_missing: bool = False) -> Callable[..., Exact | None]:
    def apply(*values: object) -> Exact | None:
        numbers = [number for number in map(exact, values) if number is not None]
        if not numbers or (len(numbers) < len(values) and not skip_missing):
            return None
        try:
            return bounded(function(*numbers))
        except (ArithmeticError, ValueError):
            return None

    return apply


def _chain(step: Callable[[Any, Any], Exact | float]) -> Function:
    """An arithmetic operator, applied from left to right."""

    def apply(first: object, *others: object) -> Exact | None:
        result = exact(first)
        try:
            for other in others:
                if result is None or (number := exact(other)) is None:
                    return None
                result = bounded(step(result, number))
        except (ArithmeticError, ValueError):
            return None
        return result

    return Function(apply)


def _summary(function: Callable[[Sequence[Exact]], Any]) -> Function:
    return Function(_arithmetic(lambda *numbers: function(numbers), skip_missing=True))


def _power(base: Exact, exponent: Exact) -> Exact | float:
    if exponent.denominator == 1 and -64 <= exponent <= 64:
        return Fraction(base) ** int(exponent)
    return math.pow(base, exponent)


def _root(number: Exact) -> Exact | float:
    root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
    return root if root * root == number else math.sqrt(number)


def _mean(numbers: Sequence[Exact]) -> Exact:
    return Fraction(total(numbers), len(numbers))


def _stdev(numbers: Sequence[Exact]) -> Exact | float:
    mean = _mean(numbers)
    return _root(Fraction(total((number - mean) ** 2 for number in numbers), len(numbers) - 1))


def _rounding(to_whole: Callable[[Fraction], int]) -> Function:
    def apply(number: Exact, decimals: Exact = 0) -> Exact:
        scale = Fraction(10) ** max(-300, min(300, int(decimals)))
        return to_whole(number * scale) / scale

    return Function(_arithmetic(apply), 1, 2)


def _half_away(number: Fraction) -> int:
    return math.trunc(number + Fraction(1 if number > 0 else -1, 2))


def equal(left: object, right: object) -> bool:
    """Whether two values are equal. Numbers are, however they are written; a missing value equals only another."""
    if left == right:
        return True
    if type(left) is int and type(right) is int:
        return False
    number = exact(left)
    return number is not None and number == exact(right)


def _ordering(compare: Callable[[Any, Any], bool]) -> Function:
    def apply(left: object, right: object) -> bool:
        first, second = exact(left), exact(right)
        if first is not None and second is not None:
            return compare(first, second)
        # ISO dates sort as texts.
        texts = first is second and isinstance(left, str) and isinstance(right, str)
        return texts and compare(left, right)

    return Function(apply)


def _has(ticked: object, code: object) -> bool:
    if isinstance(ticked, list | tuple):
        return any(equal(each, code) for each in ticked)
    return ticked is not None and equal(ticked, code)


def _moment(value: object) -> datetime:
    """The moment in a date, or in a text that holds a date and time. Times alone are taken to be on one day."""
    text = str(value)
    if time := re.fullmatch(r"(\d\d?)(:\d\d(?::\d\d)?)", text):
        text = f"2000-01-01 {time[1]:0>2}{time[2]}"
    return datetime.fromisoformat(text)


def _date_part(part: str) -> Function:
    def apply(value: object) -> object:
        try:
            return getattr(datetime.fromisoformat(str(value)), part)
        except ValueError:
            return None

    return Function(apply, 1, 1)


def _search(found_in: Callable[[str, str], bool]) -> Function:
    def apply(text: object, sought: object) -> bool:
        return text is not None and sought is not None and found_in(str(text).casefold(), str(sought).casefold())

    return Function(apply, 2, 2)


def _datediff(start: object, end: object, unit: str, signed: object = False) -> Exact | None:
    try:
        elapsed = _moment(end) - _moment(start)
    except (ValueError, TypeError):
        return None
    difference = Fraction(elapsed // timedelta(seconds=1)) / _SECONDS[unit]
    return difference if signed else abs(difference)


def _count(*values: object) -> int:
    return sum(len(value) if isinstance(value, list | tuple) else value is not None for value in values)


FUNCTIONS: dict[str, Function] = {
    "or": Function(lambda *values: any(values)),
    "and": Function(lambda *values: all(values)),
    "not": Function(operator.not_),
    "=": Function(equal),
    "!=": Function(lambda left, right: not equal(left, right)),
    "<": _ordering(operator.lt),
    "<=": _ordering(operator.le),
    ">": _ordering(operator.gt),
    ">=": _ordering(operator.ge),
    "has": Function(_has),
    "+": _chain(operator.add),
    "-": _chain(operator.sub),
    "*": _chain(operator.mul),
    "/": _chain(Fraction),
    "^": _chain(_power),
    "negative": Function(_arithmetic(operator.neg), 1, 1),
    "if": Function(lambda condition, then, otherwise: then if condition else otherwise, 3, 3),
    "answered": Function(lambda value: value is not None, 1, 1),
    "count": Function(_count),
    "sum": _summary(total),
    "mean": _summary(_mean),
    "median": _summary(lambda numbers: statistics.median(map(Fraction, numbers))),
    "stdev": _summary(_stdev),
    "min": _summary(min),
    "max": _summary(max),
    "round": _rounding(_half_away),
    "rounddown": _rounding(math.floor),
    "roundup": _rounding(math.ceil),
    "abs": Function(_arithmetic(abs), 1, 1),
    "sqrt": Function(_arithmetic(_root), 1, 1),
    "exp": Function(_arithmetic(math.exp), 1, 1),
    "log": Function(_arithmetic(math.log), 1, 2),
    "datediff": Function(_datediff, 3, 4),
    **{part: _date_part(part) for part in ("year", "month", "day")},
    "length": Function(lambda text: 0 if text is None else len(str(text)), 1, 1),
    "contains": _search(operator.contains),
    "starts_with": _search(str.startswith),
    "ends_with": _search(str.endswith),
    # The compiler supplies what these pass on: the date, the value of the option chosen, and an alert's facts.
    "today": Function(lambda date: date, 0, 0),
    "value": Function(exact, 1, 1),
    **dict.fromkeys(FOR_ALERTS, Function(lambda fact: fact, 1, 1)),
}
