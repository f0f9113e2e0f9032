"""Taking many things a few at a time, since a query holds only so many values."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
BATCH = 500


def batched(things: Iterable[T], size: int = BATCH) -> Iterator[list[T]]:
    """The things in lists of up to `size`, like `itertools.batched`, which Python 3.11 lacks."""
    rest = iter(things)
    while batch := list(islice(rest, size)):
        yield batch
