"""Narrowing and paging the coordinator's lists."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from django import forms
from django.db.models import Model, QuerySet

from epro.studies.participants.search import Search
from epro.studies.staff.access import Access
from epro.web.forms import DateField

M = TypeVar("M", bound=Model)
Row = TypeVar("Row")
PER_PAGE = 50


@dataclass(frozen=True)
class Page(Generic[Row]):
    """One page of a list. Unlike Django's, it never counts the whole list."""

    rows: list[Row]
    number: int
    has_next: bool

    @classmethod
    def of(cls, rows: QuerySet[M], number: int = 1, size: int = PER_PAGE) -> "Page[M]":
        found = list(rows[(number - 1) * size : number * size + 1])
        return Page(found[:size], number, len(found) > size)


class SiteFilter(forms.Form):
    page = forms.IntegerField(min_value=1, max_value=1_000_000, required=False, widget=forms.HiddenInput)

    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.access = access
        sites = [(site.key, site.name) for site in access.sites()]
        self.has_sites = len(sites) > 1
        if self.has_sites:
            self.fields["site"] = forms.ChoiceField(choices=[("", "All sites"), *sites], required=False)

    def chosen(self, name: str) -> Any:
        """A filter's value, or None if it is bad: the form then shows its error above the unfiltered list."""
        self.is_valid()
        return self.cleaned_data.get(name)

    @property
    def page_number(self) -> int:
        return self.chosen("page") or 1

    @cached_property
    def search(self) -> Search | None:
        return Search(self.access, text) if (text := self.chosen("q")) else None

    def narrow(self, rows: QuerySet[M], to_participant: str) -> QuerySet[M]:
        """The rows, filtered and sorted. `to_participant` is the lookups' prefix, such as `visit__participant__`."""
        if site := self.chosen("site"):
            rows = rows.filter(**{f"{to_participant}site__key": site})
        if self.search:
            rows = rows.filter(self.search.q(to_participant))
        if order := self.chosen("sort"):
            field = {"code": "code", "name": "contact__name", "site": "site__name"}[order]
            rows = rows.order_by(f"{to_participant}{field}", "pk")
        return rows


class WorklistFilter(SiteFilter):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    sort = forms.ChoiceField(
        label="Order",
        required=False,
        choices=[("", "By urgency"), ("code", "By code"), ("name", "By name"), ("site", "By site")],
    )


class CalendarFilter(SiteFilter):
    day = DateField(label="Go to a day", required=False)
