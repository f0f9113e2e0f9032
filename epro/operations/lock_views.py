from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from epro.operations.locks import lock_study, unlock_study
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, form_page, posted, refusals_on

LOCKING = (
    "Nobody will be able to change answers, participants, visits or the set-up. Patients cannot answer, and no "
    "invitation or reminder goes out. Reading, exporting, acknowledging alerts, stopping reminders, erasing an "
    "identity and changing the team still work. Unlocking needs a reason."
)
UNLOCKING = "The data can then be changed again. If the study is live, patients can answer and reminders resume."


@study_view(Permission.SET_UP)
def lock(request: HttpRequest, access: Access, unlock: bool = False) -> HttpResponse:
    form, hub = ReasonForm(posted(request)), reverse("coordination:setup", args=[access.study.key])
    action, verb = (unlock_study, "Unlock") if unlock else (lock_study, "Lock")
    if form.is_valid():
        with refusals_on(form):
            action(actor=access.actor, study=access.study, reason=form.cleaned_data["reason"])
            messages.success(request, f"The study is now {verb.lower()}ed.")
            return redirect(hub)
    title, intro = f"{verb} the study", UNLOCKING if unlock else LOCKING
    return form_page(request, form, title, title, hub, intro, access=access, tab="setup", while_locked=unlock)
