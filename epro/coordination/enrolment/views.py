from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from epro.coordination.enrolment.forms import EnrolmentForm
from epro.forms import posted, refusals_on
from epro.studies.access import Access, Permission
from epro.studies.addresses import record_url
from epro.studies.enrolment import enrol
from epro.studies.views import study_view


@study_view(Permission.COORDINATE)
def enrol_one(request: HttpRequest, access: Access) -> HttpResponse:
    form = EnrolmentForm(access, posted(request))
    if form.is_valid():
        with refusals_on(form):
            [participant] = enrol(actor=access.actor, study=access.study, people=[form.enrolment()])
            messages.success(request, f"{participant.code} is enrolled.")
            return redirect(record_url(participant))
    cancel = reverse("coordination:participants", args=[access.study.key])
    context = {"access": access, "form": form, "title": "Enrol a participant", "action": "Enrol", "cancel": cancel}
    return render(request, "form_page.html", context)
