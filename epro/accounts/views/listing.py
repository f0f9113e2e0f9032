"""The table of staff, and its filters."""

import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet

from epro.accounts import two_factor
from epro.accounts.models import User


class StaffFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)

    def staff(self) -> QuerySet[User]:
        if not self.is_valid():
            return User.objects.none()
        text = self.cleaned_data["q"]
        found = User.objects.filter(Q(name__icontains=text) | Q(email__icontains=text))
        with_app = Q(pk__in=two_factor.apps().values("user_id"))
        return found.annotate(two_factor=with_app).order_by("-is_active", "name", "pk")


def status_of(user: User) -> str:
    return "Deactivated" if not user.is_active else "Invited" if user.is_invited else "Active"


class StaffTable(tables.Table):  # type: ignore[misc]
    name = tables.Column(linkify=("accounts:person", [tables.A("pk")]), order_by=("name", "id"))
    email = tables.Column("Email address")
    is_active = tables.Column("Status", order_by=("is_active", "id"))
    is_administrator = tables.Column("Administrator", order_by=("is_administrator", "id"))
    two_factor = tables.Column("Two-factor", order_by=("two_factor", "id"))
    last_login = tables.DateTimeColumn(
        "j M Y, H:i T", verbose_name="Last signed in", default="Never", order_by=("last_login", "id")
    )

    class Meta:
        attrs = {"aria-label": "Staff"}
        empty_text = "Nobody found."

    def render_is_active(self, record: User) -> str:
        return status_of(record)

    def render_is_administrator(self, value: bool) -> str:
        return "Yes" if value else "No"

    def render_two_factor(self, value: bool) -> str:
        return "On" if value else "Off"
