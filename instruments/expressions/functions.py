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

from dateutil.relativedelta import relativedelta

from instruments.errors import ExpressionError
from instruments.expressions import words
from instruments.expressions.tree import Constant, Name, Node, Operation
from instruments.expressions.values import Typed, as_number, number_in
from instruments.numbers import Exact, bounded, total

FOR_ALERTS = ("band", "baseline", "previous")
OF_AN_ID = ("value", "label", *FOR_ALERTS)
_SECONDS: dict[str, Exact] = {
    "y": Fraction("365.2425") * 86400,
    "M": Fraction("30.44") * 86400,
    "d": 86400,
    "h": 3600,
    "m": 60,
    "s": 1,
}
_ANY_DAY = "2000-01-01"
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)?((?:^| )\d\d:\d\d(:\d\d)?)?")
_DAY_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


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
        if name in ("value", "label") and not isinstance(operands[0], Name):
            raise ExpressionError(f"{name}() takes an item's id")
        if name in FOR_ALERTS and written_as(Operation(name, tuple(operands))) is None:
            raise ExpressionError(f"{name}() takes the id of {'a score' if name == 'band' else 'an item or a score'}")
        if name in ("datediff", "dateadd") and not (
            isinstance(operands[2], Constant) and operands[2].value in _SECONDS
        ):
            raise ExpressionError(f"the unit of {name}() must be one of {', '.join(map(repr, _SECONDS))}")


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
        numbers = [number for number in map(as_number, values) if number is not None]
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
        result = as_number(first)
        try:
            for other in others:
                if result is None or (number := as_number(other)) is None:
                    return None
                result = bounded(step(result, number))
        except (ArithmeticError, ValueError):
            return None
        return result

    return Function(apply)


def _summary(function: Callable[[Sequence[Exact]], Any]) -> Function:
    return Function(_arithmetic(lambda *numbers: function(numbers), skip_missing=True))


def _extreme(pick: Callable[[Sequence[Any]], Any]) -> Function:
    """The least or greatest of some numbers; or the earliest or latest of some dates or times."""
    of_numbers = _summary(pick).apply

    def apply(*values: object) -> object:
        given = [value for value in values if value is not None]
        if given and all(isinstance(value, str) and _MOMENT.fullmatch(value) for value in given):
            return pick(given)
        return of_numbers(*values)

    return Function(apply)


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
    if (number := number_in(left)) is not None:
        return number == number_in(right)
    return isinstance(left, str) and isinstance(right, str) and operator.eq(*_comparable(left, right))


def _ordering(compare: Callable[[Any, Any], bool]) -> Function:
    def apply(left: object, right: object) -> bool:
        first, second = number_in(left), number_in(right)
        if first is None and second is None:
            return isinstance(left, str) and isinstance(right, str) and compare(*_comparable(left, right))
        first, second = as_number(left) if first is None else first, as_number(right) if second is None else second
        return first is not None and second is not None and compare(first, second)

    return Function(apply)


def _comparable(left: str, right: str) -> tuple[str, str]:
    """ISO dates sort as texts. A date and time is compared with a date by its day, and with a time by its time."""
    if type(left) is Typed or type(right) is Typed or len(left) == len(right):
        return left, right
    short, long = sorted((left, right), key=len)
    if not (_DAY_AND_TIME.match(long) and _MOMENT.fullmatch(short)):
        return left, right
    cut = long[11:16] if len(short) == 5 else long[: len(short)]
    return (cut, right) if left is long else (left, cut)


def _has(ticked: object, code: object) -> bool:
    if isinstance(ticked, list | tuple):
        return any(equal(each, code) for each in ticked)
    return ticked is not None and equal(ticked, code)


def _moment(value: object, day: str = _ANY_DAY) -> datetime:
    """The moment in a date, or in a text that holds a date and time. Times alone are taken to be on one day."""
    text = str(value)
    if time := re.fullmatch(r"(\d\d?)(:\d\d(?::\d\d)?)", text):
        text = f"{day} {time[1]:0>2}{time[2]}"
    return datetime.fromisoformat(text)


def _day_of(value: object) -> str:
    """The day on which a time alone is taken to be, when it is set against this."""
    return str(value)[:10] if _DAY_AND_TIME.match(str(value)) else _ANY_DAY


def _date_part(part: str) -> Function:
    def apply(value: object) -> object:
        try:
            return getattr(_moment(value) if part in ("hour", "minute") else datetime.fromisoformat(str(value)), part)
        except ValueError:
            return None

    return Function(apply, 1, 1)


def _search(found_in: Callable[[str, str], bool]) -> Function:
    def apply(text: object, sought: object) -> bool:
        return text is not None and sought is not None and found_in(str(text).casefold(), str(sought).casefold())

    return Function(apply, 2, 2)


def _datediff(start: object, end: object, unit: str, signed: object = False) -> Exact | None:
    try:
        elapsed = _moment(end, _day_of(start)) - _moment(start, _day_of(end))
    except (ValueError, TypeError):
        return None
    difference = Fraction(elapsed // timedelta(seconds=1)) / _SECONDS[unit]
    return difference if signed else abs(difference)


def _dateadd(start: object, amount: object, unit: str) -> str | None:
    """Years and months move by the calendar. A date stays a date, and a time a time, where the unit allows."""
    if (number := as_number(amount)) is None:
        return None
    try:
        if unit in ("y", "M"):
            moment = _moment(start) + relativedelta(months=int(number * (12 if unit == "y" else 1)))
        else:
            moment = _moment(start) + timedelta(seconds=float(number * _SECONDS[unit]))
    except (ValueError, OverflowError):
        return None
    text = moment.isoformat(" ", "minutes")
    if "-" not in str(start):
        return text[11:]
    return text if ":" in str(start) or unit in ("h", "m", "s") else text[:10]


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
    "min": _extreme(min),
    "max": _extreme(max),
    "mod": Function(_arithmetic(operator.mod), 2, 2),
    "round": _rounding(_half_away),
    "rounddown": _rounding(math.floor),
    "roundup": _rounding(math.ceil),
    "abs": Function(_arithmetic(abs), 1, 1),
    "sqrt": Function(_arithmetic(_root), 1, 1),
    "exp": Function(_arithmetic(math.exp), 1, 1),
    "log": Function(_arithmetic(math.log), 1, 2),
    "datediff": Function(_datediff, 3, 4),
    "dateadd": Function(_dateadd, 3, 3),
    **{part: _date_part(part) for part in ("year", "month", "day", "hour", "minute")},
    "length": Function(lambda text: 0 if text is None else len(str(text)), 1, 1),
    "contains": _search(operator.contains),
    "starts_with": _search(str.startswith),
    "ends_with": _search(str.endswith),
    **{name: Function(*how) for name, how in words.FUNCTIONS.items()},
    # The compiler supplies what these pass on: the clock, the chosen option's value or label, and an alert's facts.
    "now": Function(lambda moment: moment, 0, 0),
    "label": Function(lambda label: label, 1, 1),
    "today": Function(lambda date: date, 0, 0),
    "value": Function(as_number, 1, 1),
    **dict.fromkeys(FOR_ALERTS, Function(lambda fact: fact, 1, 1)),
}
