"""The outbox's table and its filters."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html

from epro.jobs.mail.models import Mail
from epro.outreach.models import Message
from epro.outreach.worklist import within
from epro.studies.participants.search import Search
from epro.studies.staff.access import Access


class MessageFilter(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    state = forms.ChoiceField(label="Status", choices=[("", "Any status"), *Mail.State.choices], required=False)

    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.access = access
        if len(sites := access.sites()) > 1:
            self.fields["site"] = forms.ModelChoiceField(sites, required=False, empty_label="All sites")

    def messages(self) -> QuerySet[Message]:
        found = within(self.access, Message.objects.select_related("mail"))
        if not self.is_valid():
            return found.none()
        if text := self.cleaned_data["q"]:
            found = found.filter(Search(self.access, text).q("visit__participant__"))
        lookups = {"state": "mail__state", "site": "visit__participant__site"}
        return found.filter(**{lookups[name]: value for name in lookups if (value := self.cleaned_data.get(name))})


class MessageTable(tables.Table):  # type: ignore[misc]
    kind = tables.Column("Message", order_by=("kind", "id"))
    participant = tables.Column(
        "Participant",
        "visit__participant__code",
        order_by=("visit__participant__code", "id"),
        attrs={"td": {"class": "nowrap"}},
    )
    visit = tables.Column(orderable=False)
    day = tables.DateColumn("j M Y", verbose_name="Date", order_by=("day", "id"), attrs={"td": {"class": "nowrap"}})
    status = tables.Column("Status", "mail", order_by=("mail__state", "id"))

    class Meta:
        order_by = "-day"
        attrs = {"aria-label": "Messages"}
        empty_text = "No messages found."

    def __init__(self, filters: MessageFilter) -> None:
        super().__init__(filters.messages())
        self.key = filters.access.study.key

    def render_kind(self, record: Message) -> str:
        url = reverse("outreach:message", args=[self.key, record.pk])
        return format_html('<a href="{}">{}</a>', url, record.get_kind_display())

    def render_participant(self, record: Message, value: str) -> str:
        url = reverse("coordination:participant", args=[self.key, record.visit.participant_id])
        return format_html('<a href="{}">{}</a>', url, value)

    def render_status(self, value: Mail) -> str:
        return render_to_string("outreach/status.html", {"mail": value})
