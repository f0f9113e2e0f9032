from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django_tables2 import RequestConfig

from epro.audit.trail import Entry, record
from epro.coordination.participants.listing import ParticipantFilter, ParticipantTable
from epro.forms import ReasonForm, posted
from epro.responses.agenda import agenda
from epro.studies.access import Access, Permission
from epro.studies.addresses import record_url
from epro.studies.links import link_url, replace_link
from epro.studies.views import study_view


@study_view(Permission.READ)
def participants(request: HttpRequest, access: Access) -> HttpResponse:
    filters = ParticipantFilter(access, request.GET)
    table = ParticipantTable(access, filters)
    RequestConfig(request, paginate={"per_page": 25}).configure(table)
    return render(request, "coordination/participants.html", {"access": access, "filters": filters, "table": table})


@study_view(Permission.COORDINATE)
def participant(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    record(access.actor, Entry("record.viewed", person, person))
    today = person.today()
    context = {
        "access": access,
        "participant": person,
        "link": link_url(person, request),
        "attributes": [(each.label, person.all_attributes.get(each.key)) for each in access.study.attributes.all()],
        "visits": [(visit, visit.status(today), questionnaires) for visit, questionnaires in agenda(person).items()],
    }
    return render(request, "coordination/participant.html", context)


@study_view(Permission.COORDINATE)
def new_link(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    form = ReasonForm(posted(request))
    if form.is_valid():
        replace_link(actor=access.actor, participant=person, reason=form.cleaned_data["reason"])
        messages.success(request, "The old link no longer works. Give the participant the new one.")
        return redirect(record_url(person))
    context = {
        "access": access,
        "form": form,
        "title": f"Replace the link of {person.code}",
        "intro": "The present link stops working at once. Answers already given are kept.",
        "action": "Replace the link",
        "cancel": record_url(person),
    }
    return render(request, "form_page.html", context)
