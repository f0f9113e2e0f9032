"""A participant's consent, on their record."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.coordination.consent.forms import PaperForm
from epro.documents.pdf import PrintingUnavailable
from epro.portal.home.consent_information import copy_download
from epro.studies.participants.consent import record_paper_consent, remove_paper_consent
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, posted, refusals_on


@study_view(Permission.COORDINATE)
def from_paper(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    if not access.study.consent_versions.exists():
        messages.error(request, "Publish the consent information first, under Set-up.")
        return redirect(record_url(person))
    form = PaperForm(person, posted(request))
    if form.is_valid():
        with refusals_on(form):
            consent = record_paper_consent(actor=access.actor, participant=person, **form.cleaned_data)
            messages.success(request, f"Consent to version {consent.version.number} is recorded.")
            return redirect(record_url(person))
    title = f"Record the consent of {person.code}"
    intro = "For a form that they have signed on paper. Keep the signed form in the site’s file."
    return participant_page(request, access, person, form, title, "Record consent", intro)


@study_view(Permission.COORDINATE)
def remove(request: HttpRequest, access: Access, pk: int, number: int) -> HttpResponse:
    person, form = access.participant(pk), ReasonForm(posted(request))
    consent = get_object_or_404(person.consents, version__number=number)
    if form.is_valid():
        with refusals_on(form):
            remove_paper_consent(actor=access.actor, consent=consent, reason=form.cleaned_data["reason"])
            messages.success(request, f"The consent to version {number} is removed.")
            return redirect(record_url(person))
    title = f"Remove the consent of {person.code} to version {number}"
    intro = "Only for one that was recorded by mistake. If they have changed their mind, withdraw them instead."
    return participant_page(request, access, person, form, title, "Remove", intro, danger=True)


@study_view(Permission.COORDINATE)
def copy(request: HttpRequest, access: Access, pk: int, number: int) -> HttpResponse:
    person = access.participant(pk)
    try:
        return copy_download(actor=access.actor, consent=get_object_or_404(person.consents, version__number=number))
    except PrintingUnavailable as error:
        messages.error(request, str(error))
        return redirect(record_url(person))
