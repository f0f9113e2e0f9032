from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django_tables2 import RequestConfig

from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.coordination.participants.forms import StatusForm
from epro.coordination.participants.listing import ParticipantFilter, ParticipantTable
from epro.coordination.participants.needs import Needs
from epro.portal.entrance.birth_date_check import lift_block
from epro.responses.entry.agenda import agenda
from epro.responses.mending.enrolments import MARKED
from epro.studies.models import Participant, Study
from epro.studies.participants.links import link_url, replace_link
from epro.studies.participants.status import change_status
from epro.studies.schedule.calendar_file import calendar_download, coming_visits
from epro.studies.schedule.removed_visits import status_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.record_address import record_url
from epro.studies.staff.record_form_page import participant_page
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, posted, refusals_on
from epro.web.paging import NearPaginator

WHILE_LOCKED = (
    "The study is locked, so no status can be changed. If they have withdrawn or died, first stop their reminders, "
    "so that none goes out when the study is unlocked. Then unlock it, and record the status."
)


@study_view(Permission.READ)
def participants(request: HttpRequest, access: Access) -> HttpResponse:
    filters = ParticipantFilter(access, request.GET)
    table = ParticipantTable(access, filters)
    paginator = partial(NearPaginator, slow_to_count=bool(filters.search and filters.search.is_broad))
    RequestConfig(request, paginate={"per_page": 25, "paginator_class": paginator}).configure(table)
    return render(request, "coordination/participants.html", {"access": access, "filters": filters, "table": table})


@study_view(Permission.COORDINATE)
def participant(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk, even_in_error=True)
    record(access.actor, Entry("record.viewed", person, person))
    if person.in_error_at:
        marking = Event.objects.filter(chain=person.place.chain, action=MARKED).order_by("sequence").last()
        shown = {"access": access, "participant": person, "marking": marking}
        return render(request, "coordination/mending/in_error_record.html", shown)
    today, visits = person.today(), agenda(person)
    active, editable = person.status == Participant.Status.ACTIVE, access.study.state != Study.State.CLOSED
    context = {
        "access": access,
        "participant": person,
        "link": link_url(person, request),
        "attributes": [(each.label, person.all_attributes.get(each.key)) for each in access.study.attributes.all()],
        "visits": [(visit, status_of(visit, today), questionnaires) for visit, questionnaires in visits.items()],
        "needs": Needs(access.study).of(person, visits) if active and not person.erased_at else [],
        "today": today,
        "active": active,
        "editable": editable and not access.study.locked_at,
        "has_coming_visits": bool(coming_visits(person)),
    }
    return render(request, "coordination/participant.html", context)


@study_view(Permission.COORDINATE)
def unblock(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    if request.method == "POST":
        lift_block(actor=access.actor, participant=person)
        messages.success(request, "The block is lifted. They can try their date of birth again.")
    return redirect(record_url(person))


@study_view(Permission.COORDINATE)
def new_link(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    form = ReasonForm(posted(request))
    if form.is_valid():
        replace_link(actor=access.actor, participant=person, reason=form.cleaned_data["reason"])
        messages.success(request, "The old link no longer works. Give the participant the new one.")
        return redirect(record_url(person))
    title = f"Replace the link of {person.code}"
    intro = "The present link stops working at once. Answers already given are kept."
    return participant_page(request, access, person, form, title, "Replace the link", intro)


@study_view(Permission.COORDINATE)
def status(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk)
    form = StatusForm(person, posted(request))
    if form.is_valid():
        with refusals_on(form):
            changed = change_status(actor=access.actor, participant=person, **form.cleaned_data)
            messages.success(request, f"The status of {person.code} is now: {changed.get_status_display().lower()}.")
            return redirect(record_url(person))
    intro = "Any status but active stops all contact, and their link opens no questionnaire. It can be set back."
    if person.data_withdrawn:
        intro += " Making them active again also returns their data to exports and analyses."
    if access.study.locked_at:
        intro = WHILE_LOCKED
    title = f"Change the status of {person.code}"
    return participant_page(request, access, person, form, title, "Save the status", intro)


@study_view(Permission.COORDINATE)
def calendar_file(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    return calendar_download(access.participant(pk))
