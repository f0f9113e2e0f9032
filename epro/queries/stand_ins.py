"""Calling a prepared query's function with stand-ins, and refusing whatever could differ from one call to the next."""

import dis
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, NoReturn

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

_OPERATORS = (
    "add",
    "sub",
    "mul",
    "truediv",
    "floordiv",
    "mod",
    "divmod",
    "pow",
    "and",
    "or",
    "xor",
    "lshift",
    "rshift",
)
_USES = {
    "tests the truth of": ("bool",),
    "compares": ("eq", "ne", "lt", "le", "gt", "ge", "hash"),
    "formats": ("str", "repr", "format"),
    "calculates with": (*_OPERATORS, *(f"r{name}" for name in _OPERATORS), "neg", "invert"),
}
_CLOCKS = {
    *("date.today", "datetime.today", "datetime.now", "datetime.utcnow"),
    *("time", "time_ns", "localtime", "gmtime", "strftime", "ctime", "asctime", "clock_gettime"),
}


class CannotPrepare(TypeError):
    """A fault in a prepared query's function, or in a call of it, that would otherwise give wrong rows."""


class Place(int):
    """A mark among a query's parameters, where the argument at this position goes."""


def build_with_stand_ins(build: Callable[..., QuerySet[Any, Any]]) -> QuerySet[Any, Any]:
    """The function's queryset, with a `Place` for each argument among its parameters."""
    names = list(inspect.signature(build).parameters)
    _refuse_identity_tests(build, names)
    with _clock_refused(), connections[DEFAULT_DB_ALIAS].execute_wrapper(_refuse_query):
        queryset = build(*(_StandIn(place, name) for place, name in enumerate(names)))
    query = queryset.query
    for each in (*query.order_by, *query.annotations.values()):
        if isinstance(each, RawSQL) and any(isinstance(parameter, Place) for parameter in each.params):
            raise CannotPrepare("it takes an argument as the name of a column. It may only filter by one.")
    return queryset


class _StandIn(RawSQL):
    """An argument that has no value yet. Django may handle it as any expression; other code may only pass it on."""

    def __init__(self, place: int, name: str) -> None:
        super().__init__("%s", [Place(place)])
        self._name = name

    def resolve_expression(self, *arguments: Any, **options: Any) -> Any:
        return RawSQL(self.sql, self.params).resolve_expression(*arguments, **options)

    @property  # type: ignore[misc]
    def __class__(self) -> Any:  # `isinstance` asks for it
        self._require_django("tests the type of")
        return _StandIn

    def _require_django(self, use: str) -> None:
        frame: FrameType | None = sys._getframe(2)
        while frame and _package(frame) in sys.stdlib_module_names:
            frame = frame.f_back
        if frame is None or _package(frame) != "django":
            raise CannotPrepare(f"it {use} its argument '{self._name}'. It may only filter by it.")


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _guarded(method: str, use: str) -> Callable[..., Any]:
    usual = getattr(RawSQL, method, lambda *_: True if method == "__bool__" else NotImplemented)

    def guard(self: _StandIn, *others: Any) -> Any:
        self._require_django(use)
        return usual(self, *others)

    return guard


for _use, _names in _USES.items():
    for _name in _names:
        setattr(_StandIn, f"__{_name}__", _guarded(f"__{_name}__", _use))


def _refuse_identity_tests(build: Callable[..., Any], names: list[str]) -> None:
    """No object can notice an `is`, so the function's bytecode is read for one."""
    if not inspect.isfunction(build):
        return
    steps = list(dis.get_instructions(build))
    for number, step in enumerate(steps):
        operands = 2 if step.opname == "IS_OP" else 1 if step.opname.endswith("_NONE") else 0
        for load in steps[number - operands : number]:
            if load.opname.startswith(("LOAD_FAST", "LOAD_DEREF")) and load.argval in names:
                raise CannotPrepare(f"it tests its argument '{load.argval}' with `is`. It may only filter by it.")


@contextmanager
def _clock_refused() -> Iterator[None]:
    """Watches for the reading itself, since its result may reach the SQL as a number, a text or a branch."""
    if sys.getprofile():  # a profiler has the hook, and could not be given it back
        yield
        return
    read: list[str] = []

    def watch(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call" and function.__qualname__ in _CLOCKS:
            read.append(function.__qualname__)

    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(None)
    if read:
        raise CannotPrepare(
            f"it reads the clock with {read[0]}(), which would stay at its first value. "
            "Filter the rows afterwards, or use the database's Now()."
        )


def _refuse_query(*_: Any) -> NoReturn:
    raise CannotPrepare("it runs a query, whose first result would be kept for ever. Use a subquery.")
