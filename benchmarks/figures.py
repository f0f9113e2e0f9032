"""A measurement beside its baseline, and how to take the two fairly."""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Figure:
    """One row of the table. With neither limit, the ratio is only reported."""

    work: str
    against: str
    value: float
    baseline: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""
    sound: bool = True
    """Whether the target's other conditions hold, such as no error. The note gives their figures."""

    @property
    def ratio(self) -> float:
        return self.value / self.baseline

    @property
    def met(self) -> bool | None:
        if self.sound and self.at_least is None and self.at_most is None:
            return None
        return self.sound and (self.at_least or 0) <= self.ratio <= (self.at_most or math.inf)

    @property
    def target(self) -> str:
        limits = {"at least": self.at_least, "at most": self.at_most}
        return ", ".join(f"{words} {limit:g}×" for words, limit in limits.items() if limit) or "none"


def table(figures: Iterable[Figure]) -> str:
    rows = [("work", "baseline", "ratio", "target", "result"), ("---",) * 5]
    for each in figures:
        result = {True: "met", False: "**missed**", None: "reported"}[each.met]
        rows.append(
            (
                f"{each.work}: {_amount(each.value)} {each.unit}",
                f"{each.against}: {_amount(each.baseline)} {each.unit}",
                f"{each.ratio:.2f}×",
                each.target,
                f"{result}; {each.note}" if each.note else result,
            )
        )
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def alternate(*contenders: Callable[[], T], rounds: int, warm_up: int = 1) -> list[list[T]]:
    """Each contender's results. They take turns, reversing each round, so that a drift in speed falls on all alike."""
    results: list[list[T]] = [[] for _ in contenders]
    for number in range(-warm_up, rounds):
        for contender, kept in list(zip(contenders, results, strict=True))[:: -1 if number % 2 else 1]:
            result = contender()
            if number >= 0:
                kept.append(result)
    return results


def medians(*contenders: Callable[[], float], rounds: int, warm_up: int = 1) -> list[float]:
    return [statistics.median(results) for results in alternate(*contenders, rounds=rounds, warm_up=warm_up)]


def milliseconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - start)


def p95(values: Sequence[float]) -> float:
    """The 95th percentile, by nearest rank."""
    return sorted(values)[math.ceil(0.95 * len(values)) - 1]
