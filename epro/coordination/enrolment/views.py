from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from epro.coordination.enrolment.forms import EnrolmentForm
from epro.errors import Refused
from epro.studies.access import Access, Permission
from epro.studies.enrolment import enrol
from epro.studies.views import study_view


@study_view(Permission.COORDINATE)
def enrol_one(request: HttpRequest, access: Access) -> HttpResponse:
    form = EnrolmentForm(access, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            [participant] = enrol(actor=access.actor, study=access.study, people=[form.enrolment()])
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"{participant.code} is enrolled.")
            return redirect("coordination:participant", access.study.key, participant.pk)
    return render(request, "coordination/enrol.html", {"access": access, "form": form})
