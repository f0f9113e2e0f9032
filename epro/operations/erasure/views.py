from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from epro.operations.erasure.erasing import erase_identity
from epro.operations.erasure.exporting import order_record
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, posted, refusals_on


class ErasureForm(ReasonForm):
    free_text = forms.BooleanField(
        label="Also erase every answer given in words",
        required=False,
        initial=True,
        help_text="People write names in comments. Untick this only if you have read them all.",
    )
    code = forms.CharField(max_length=64)

    def __init__(self, data: Any, code: str) -> None:
        super().__init__(data)
        self.expected = code
        self.fields["code"].label = f"Type {code} to confirm"
        self.fields["reason"].help_text = "Kept in the audit trail, so do not name the participant."

    def clean_code(self) -> str:
        if self.cleaned_data["code"] != self.expected:
            raise forms.ValidationError(f"Type the participant's code, {self.expected}.")
        return self.expected


@study_view(Permission.SET_UP)
def erase(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk, even_in_error=True)
    form = ErasureForm(posted(request), person.code)
    if form.is_valid():
        with refusals_on(form):
            asked = {name: form.cleaned_data[name] for name in ("reason", "free_text")}
            erase_identity(actor=access.actor, participant=person, **asked)
            messages.success(request, f"The identity of {person.code} is erased.")
            return redirect(record_url(person))
    return participant_page(
        request,
        access,
        person,
        form,
        f"Erase the identity of {person.code}",
        "Erase for good",
        template="operations/erasure/erase.html",
        danger=True,
        while_locked=True,
    )


@study_view(Permission.COORDINATE)
def export(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person, form = access.participant(pk, even_in_error=True), forms.Form(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return redirect("reports:file", access.study.key, order_record(access=access, participant=person).pk)
    intro = (
        "A ZIP file to give to the participant: their details, consent, visits, answers, scores, messages, calls, "
        "alerts and audit trail, as a PDF and as JSON. It includes notes by staff, so read it first."
    )
    if access.study.hide_arms:
        intro += " Their arm is left out, because this study hides arms."
    title = f"Export the whole record of {person.code}"
    return participant_page(request, access, person, form, title, "Make the file", intro, while_locked=True)
