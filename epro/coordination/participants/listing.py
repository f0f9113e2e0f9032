"""The participants' table and its filters."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Prefetch, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html

from epro.studies.models import Participant, Visit
from epro.studies.participants.search import Search
from epro.studies.schedule.staff_forms import for_patients
from epro.studies.staff.access import Access, Permission


class ParticipantFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    status = forms.ChoiceField(choices=[("", "Any status"), *Participant.Status.choices], required=False)

    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.access = access
        if access.can(Permission.IDENTIFY) and self._in_error.exists():
            self.fields["status"].choices += [(Participant.IN_ERROR, "Enrolled in error")]  # type: ignore[attr-defined]
        sites = access.sites()
        if len(sites) > 1:
            self.fields["site"] = forms.ModelChoiceField(sites, required=False, empty_label="All sites")

    @property
    def _in_error(self) -> QuerySet[Participant]:
        return self.access.everyone().filter(in_error_at__isnull=False)

    @cached_property
    def search(self) -> Search | None:
        return Search(self.access, self.cleaned_data["q"]) if self.is_valid() and self.cleaned_data["q"] else None

    def participants(self) -> QuerySet[Participant]:
        found = self.access.participants()
        if not self.is_valid():
            return found.none()
        if self.cleaned_data["status"] == Participant.IN_ERROR:
            found = self._in_error
        elif self.search and not self.search.is_broad and self.access.can(Permission.IDENTIFY):
            found = self.access.everyone()
        if self.search:
            found = found.filter(self.search.q())
        found = found.filter(**{name: value for name in ("site", "status") if (value := self.cleaned_data.get(name))})
        visits = Prefetch("visits", for_patients(self.access.study, Visit.objects.select_related("timepoint")))
        return found.select_related("site", "contact").prefetch_related(visits)


class ParticipantTable(tables.Table):  # type: ignore[misc]
    code = tables.Column(attrs={"td": {"class": "nowrap"}})
    name = tables.Column(accessor="contact__name", order_by=("contact__name", "code"))
    site = tables.Column(order_by=("site__name", "code"))
    start_date = tables.DateColumn("j M Y", order_by=("start_date", "code"), attrs={"td": {"class": "nowrap"}})
    visits = tables.Column("Visit", orderable=False, empty_values=())
    status = tables.Column(order_by=("status", "code"))

    class Meta:
        order_by = "code"
        attrs = {"aria-label": "Participants"}
        empty_text = "No participants found."

    def __init__(self, access: Access, filters: ParticipantFilter) -> None:
        shown = {"name": access.can(Permission.IDENTIFY), "site": "site" in filters.fields}
        super().__init__(filters.participants(), exclude=[name for name in shown if not shown[name]])
        self.access = access

    def render_code(self, record: Participant) -> str:
        page = "coordination:participant" if self.access.can(Permission.COORDINATE) else "reports:summary"
        return format_html('<a href="{}">{}</a>', reverse(page, args=[self.access.study.key, record.pk]), record.code)

    def render_visits(self, record: Participant) -> str:
        """The name and status of the visit that is in hand, or else of the last."""
        visits = list(record.visits.all())
        waiting = (visit for visit in visits if visit.state in (Visit.State.PENDING, Visit.State.STARTED))
        visit = next(waiting, visits[-1] if visits else None)
        if visit is None or record.in_error_at:
            return "—"
        tag = render_to_string("components/visit_status.html", {"status": visit.status(record.today())})
        return format_html("{} {}", visit.name, tag)
