from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_tables2 import RequestConfig

from epro.jobs.mail.outbox import stoppage
from epro.reports.alerts.listing import AlertFilter, AlertTable
from epro.reports.alerts.presenters import findings
from epro.responses.alerts.actions import MAX_NOTE, acknowledge, view_alert
from epro.responses.alerts.reading import SEE_ALERTS, alerts_for
from epro.studies.staff.access import Access
from epro.studies.staff.members import clinicians_at
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on

NOTICES_SHOWN = 8


class NoteForm(forms.Form):
    note = forms.CharField(
        label="What was done",
        max_length=MAX_NOTE,
        help_text="Such as whom you spoke to, and what you agreed. It is kept in the audit trail.",
        error_messages={"required": "Write a note of what was done."},
        widget=forms.Textarea({"rows": 4}),
    )


@study_view(SEE_ALERTS)
def alerts(request: HttpRequest, access: Access) -> HttpResponse:
    filters = AlertFilter(access, request.GET)
    table = AlertTable(filters)
    RequestConfig(request, paginate={"per_page": 25}).configure(table)
    return render(request, "alerts/list.html", {"access": access, "filters": filters, "table": table})


@study_view(SEE_ALERTS)
def alert(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    found = get_object_or_404(alerts_for(access).select_related("participant__site", "participant__contact"), pk=pk)
    participant, form = found.participant, NoteForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            acknowledge(actor=access.actor, alert=found, note=form.cleaned_data["note"])
            messages.success(request, f"The alert for {participant.code} is acknowledged.")
            return redirect("alerts:list", access.study.key)
        found.refresh_from_db()
    view_alert(actor=access.actor, alert=found)
    context = {
        "access": access,
        "alert": found,
        "participant": participant,
        "response": found.response,
        "findings": findings(found),
        "others": participant.alerts.exclude(pk=pk).order_by("-raised_at"),
        "notices": found.notices.select_related("user", "mail").order_by("-pk")[:NOTICES_SHOWN],
        "stoppage": stoppage(),
        "clinicians": clinicians_at(access.study, participant.site).distinct(),
        "form": form,
    }
    return render(request, "alerts/alert.html", context)
