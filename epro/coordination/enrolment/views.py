from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from epro.coordination.enrolment.forms import EditForm, EnrolmentForm
from epro.studies.models import Participant, Randomisation, Study
from epro.studies.participants.detail_fields import enrolment_from
from epro.studies.participants.details import change_details
from epro.studies.participants.enrolment import enrol
from epro.studies.participants.randomisation import is_randomised
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import form_page, posted, refusals_on

_TEMPLATE = "coordination/enrolment/form.html"


@study_view(Permission.COORDINATE)
def enrol_one(request: HttpRequest, access: Access) -> HttpResponse:
    form = EnrolmentForm(access, posted(request))
    if form.is_valid() and form.questions.settled:
        with refusals_on(form):
            people, confirmed = [enrolment_from(form.cleaned_data)], {0: form.questions.confirmed}
            [participant] = enrol(actor=access.actor, study=access.study, people=people, confirmed=confirmed)
            _report(request, f"{participant.code} is enrolled.", _allocation(participant), form.left_empty)
            return redirect(record_url(participant))
    cancel, intro = reverse("coordination:participants", args=[access.study.key]), _how_allocated(access.study)
    return form_page(request, form, "Enrol a participant", "Enrol", cancel, intro, template=_TEMPLATE, access=access)


@study_view(Permission.COORDINATE)
def edit_participant(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    participant = access.participant(pk)
    form = EditForm(access, participant, posted(request))
    if form.is_valid() and form.questions.settled:
        with refusals_on(form):
            confirmed = form.questions.confirmed
            changed = change_details(actor=access.actor, participant=participant, confirmed=confirmed, **form.change())
            allocation = "" if participant.arm or participant.is_test else _allocation(changed)
            _report(request, "The details are saved.", allocation, form.left_empty)
            return redirect(record_url(participant))
    title = f"Edit the details of {participant.code}"
    intro = "" if participant.arm or participant.is_test else _how_allocated(access.study)
    return participant_page(request, access, participant, form, title, "Save", intro, template=_TEMPLATE)


def _report(request: HttpRequest, *sentences: str) -> None:
    messages.success(request, " ".join(filter(None, sentences)))


def _how_allocated(study: Study) -> str:
    scheme = Randomisation.objects.filter(study=study).first()
    if scheme is None:
        return ""
    labels = ", ".join(attribute.label for attribute in study.attributes.filter(key__in=scheme.strata))
    when = f"as soon as these are saved: {labels}" if labels else "when you save this"
    return f"An arm is allocated at random {when}. That cannot be undone."


def _allocation(participant: Participant) -> str:
    if not is_randomised(participant.study):
        return ""
    return f"Randomised to: {participant.arm}." if participant.arm else "They have not been randomised yet."
