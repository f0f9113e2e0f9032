"""The table of a study's alerts, and its filters."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.dateformat import format as format_date
from django.utils.html import format_html

from epro.responses.alerts.reading import alerts_for
from epro.responses.models import Alert
from epro.studies.participants.search import Search
from epro.studies.staff.access import Access


class AlertFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    show = forms.ChoiceField(choices=[("", "Open"), ("acknowledged", "Acknowledged"), ("all", "All")], required=False)

    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.access = access.with_tests

    def alerts(self) -> QuerySet[Alert]:
        found = alerts_for(self.access).select_related("participant__site", "participant__contact", "response")
        if not self.is_valid():
            return found.none()
        if text := self.cleaned_data["q"]:
            described = Q(title__icontains=text) | Q(participant__site__name__icontains=text)
            found = found.filter(described | Search(self.access, text).q("participant__"))
        if not (show := self.cleaned_data["show"]):
            return found.open()
        return (found if show == "all" else found.exclude(acknowledged_at=None)).order_by("-raised_at", "-pk")


class AlertTable(tables.Table):  # type: ignore[misc]
    title = tables.Column("Alert", order_by=("title", "id"))
    participant = tables.Column(order_by=("participant__code", "id"))
    site = tables.Column("Site", "participant__site__name", order_by=("participant__site__name", "id"))
    raised_at = tables.Column("Raised", order_by=("raised_at", "id"), attrs={"td": {"class": "nowrap"}})

    class Meta:
        attrs = {"aria-label": "Alerts"}

    def __init__(self, filters: AlertFilter) -> None:
        filtered = any(filters.data.get(name) for name in filters.fields)
        super().__init__(filters.alerts(), empty_text="No alerts found." if filtered else "No alert is open.")
        self.key = filters.access.study.key

    def render_title(self, record: Alert) -> str:
        url, tags = (
            reverse("alerts:alert", args=[self.key, record.pk]),
            render_to_string("alerts/tags.html", {"alert": record}),
        )
        return format_html('<a href="{}">{}</a> {}', url, record.title, tags)

    def render_participant(self, record: Alert) -> str:
        person = record.participant
        name = person.contact.name + " (enrolled in error)" * bool(person.in_error_at)
        return format_html('<span class="nowrap">{}</span> <span class="muted">{}</span>', person, name)

    def render_raised_at(self, record: Alert) -> str:
        return format_date(record.raised_at.astimezone(record.participant.zone), "j M Y, H:i T")
