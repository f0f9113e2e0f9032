"""A diary entry from paper. It belongs to no visit, and leaves any draft of the patient's alone."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_list_or_404, redirect
from django.utils import timezone

from epro.coordination.entry.forms import SheetForm
from epro.coordination.entry.paper_version import in_paper_version
from epro.coordination.entry.views import done, is_saving, show_sheet
from epro.errors import Conflict, Refused
from epro.responses.entry.agenda import DiaryEntry
from epro.responses.entry.answer_changes import new_response
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from epro.responses.models import Response
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import posted, refusals_on


@study_view(Permission.COORDINATE)
def enter_diary(request: HttpRequest, access: Access, pk: int, instrument: str) -> HttpResponse:
    participant = access.participant(pk)
    # A paper may come in after an amendment has ended the diary.
    get_list_or_404(access.study.diaries, instrument=instrument, since__lte=participant.site.amendment)
    entry = DiaryEntry(participant, version_for(access.study.pk, instrument, participant.site_id), None, occurrence=0)
    try:
        entry, versions = in_paper_version(request, participant, entry)
        response = new_response(access.actor, entry, Response.Mode.PAPER, timezone.now())
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("coordination:participant", access.study.key, pk)
    form = SheetForm(response, posted(request))
    if is_saving(request) and form.is_ready():
        with refusals_on(form):
            _store(access, form)
            return done(request, access, response, "was entered from paper")
    return show_sheet(request, access, form, correcting=False, versions=versions)


@transaction.atomic
def _store(access: Access, form: SheetForm) -> None:
    participant, instrument = form.response.participant.locked(), form.response.instrument
    day = form.cleaned_data["completed_on"]
    # With no visit to make it unique, this is what stops a paper from going in twice.
    same_day = participant.responses.filter(instrument=instrument, visit=None, completed_on=day)
    if form.answers in same_day.values_list("answers", flat=True):
        raise Conflict("The diary already has an entry with this date and these answers.")
    sheet = DiarySheet(
        participant_id=participant.pk,
        instrument=instrument,
        answers=form.answers,
        completed_on=day,
        confirmed=form.confirmed,
        version=form.response.version.number,
    )
    enter_diary_sheets(actor=access.actor, study=access.study, sheets=[sheet], reason="Entered from paper")
