"""Paging a table that may be very long."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator

LOOK_AHEAD = 1000


class NearPaginator(Paginator[Any]):
    """A django-tables2 paginator that counts only a little past the page, so a long table is as quick as a short."""

    def __init__(self, rows: Any, per_page: int, *, slow_to_count: bool = False) -> None:
        super().__init__(rows, per_page)
        self._most = self._ahead = 2 * per_page if slow_to_count else LOOK_AHEAD

    def page(self, number: int | str) -> Page[Any]:
        self._most = min(max(int(number) - 1, 0), 1_000_000) * self.per_page + self._ahead
        return super().page(number)

    @cached_property
    def _found(self) -> int:
        rows: Any = self.object_list
        return int(rows.data.data.order_by().values("pk")[: self._most + 1].count())

    @cached_property
    def count(self) -> int:
        return min(self._found, self._most)

    @property
    def has_more(self) -> bool:
        return self._found > self._most
