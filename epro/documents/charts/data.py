"""What a chart is drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Point:
    value: float
    text: str
    """The value as the caller rounds it, so that a chart never disagrees with its table."""
    interval: tuple[float, float] | None = None
    is_concerning: bool = False


@dataclass(frozen=True)
class Series:
    name: str
    points: Sequence[Point | None]
    """There is one for each place along the chart. None is a gap, which the line does not cross."""


@dataclass(frozen=True)
class Band:
    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Reference:
    label: str
    mean: float
    sd: float


@dataclass(frozen=True)
class Limit:
    """The edge past which a value is concerning."""

    label: str
    value: float


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    better: str | None = None
    """`higher` or `lower`."""
    bands: Sequence[Band] = ()
    reference: Reference | None = None
    limit: Limit | None = None
