from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_tables2 import RequestConfig

from epro.jobs.mail.outbox import stoppage
from epro.reports.alerts.listing import AlertFilter, AlertTable
from epro.reports.alerts.presenters import details_of
from epro.responses.alerts.actions import MAX_NOTE, acknowledge, record_attempt, view_alert
from epro.responses.alerts.reading import SEE_ALERTS, alerts_for
from epro.responses.mending.lineage import latest_of, original_of
from epro.responses.models import Alert
from epro.studies.staff.access import Access
from epro.studies.staff.members import clinicians_at
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on

NOTICES_SHOWN = 8


class NoteForm(forms.Form):
    note = forms.CharField(
        label="What was done",
        max_length=MAX_NOTE,
        help_text="Such as whom you spoke to, and what you agreed. It is optional if nobody answered.",
        error_messages={"required": "Write a note of what was done."},
        widget=forms.Textarea({"rows": 4}),
    )
    # A page that does not say what it showed is taken to have shown the first answer alone.
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)


@study_view(SEE_ALERTS)
def alerts(request: HttpRequest, access: Access) -> HttpResponse:
    filters = AlertFilter(access, request.GET)
    table = AlertTable(filters)
    RequestConfig(request, paginate={"per_page": 25}).configure(table)
    return render(request, "alerts/list.html", {"access": access, "filters": filters, "table": table})


@study_view(SEE_ALERTS)
def alert(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    found, form = _find(access, pk), NoteForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            note, seen = form.cleaned_data["note"], form.cleaned_data["seen"] or 0
            acknowledge(actor=access.actor, alert=found, note=note, seen=seen)
            messages.success(request, f"The alert for {found.participant.code} is acknowledged.")
            return redirect("alerts:list", access.study.key)
        found.refresh_from_db()
    return _page(request, access, found, form)


@study_view(SEE_ALERTS)
def tried(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    found, form = _find(access, pk), NoteForm(posted(request))
    form.fields["note"].required = False
    if form.is_valid():
        with refusals_on(form):
            record_attempt(actor=access.actor, alert=found, note=form.cleaned_data["note"])
            messages.success(request, "Your attempt is recorded. The alert stays open.")
            return redirect("alerts:alert", access.study.key, pk)
        found.refresh_from_db()
    return _page(request, access, found, form)


def _find(access: Access, pk: int) -> Alert:
    return get_object_or_404(
        alerts_for(access.with_tests).select_related("participant__site", "participant__contact"), pk=pk
    )


def _page(request: HttpRequest, access: Access, found: Alert, form: NoteForm) -> HttpResponse:
    view_alert(actor=access.actor, alert=found)
    participant = found.participant
    if not access.may["acknowledge"]:
        form.fields["note"].help_text = "A note is optional. It is kept in the audit trail."
    theirs = participant.alerts.select_related("acknowledged_by", "response")
    others = list(theirs.exclude(pk=found.pk).order_by("-raised_at"))
    moved_to = latest_of(found.response) if found.response.moved_to_id else None
    same = {each.number: each for each in others if (each.response_id, each.rule) == (found.response_id, found.rule)}
    context = {
        "access": access,
        "alert": found,
        "participant": participant,
        "response": found.response,
        "moved_to": moved_to,
        "moved_alert": moved_to and alerts_for(access.with_tests).filter(response=moved_to, rule=found.rule).first(),
        "was_moved": original_of(found.response) is not None,
        "details": details_of(found),
        "follows": same.get(found.number - 1),
        "followed_by": next((each for each in same.values() if each.number > found.number), None),
        "attempts": found.attempts.select_related("by"),
        "others": others,
        "notices": found.notices.select_related("user", "mail").order_by("-pk")[:NOTICES_SHOWN],
        "stoppage": stoppage(),
        "clinicians": clinicians_at(access.study, participant.site).distinct(),
        "form": form,
    }
    return render(request, "alerts/alert.html", context)
