from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from epro.audit.trail import Entry, record
from epro.outreach.addresses import base_url
from epro.outreach.rehearsal import contacts_about, safety_emails, visit_to_show
from epro.outreach.timetable import contact_barred, obstacle
from epro.studies.schedule.visit_completion import visits_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@study_view(Permission.COORDINATE)
def shown_messages(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    test = access.participant(pk)
    if not test.is_test:
        raise Http404
    record(access.actor, Entry("message.viewed", test, test))
    visits = visits_of(test)
    visit = visit_to_show(test, visits, request.GET.get("visit", ""))
    context = {
        "access": access,
        "participant": test,
        "visits": visits,
        "visit": visit,
        "steps": contacts_about(visit, base_url(request.build_absolute_uri("/"))) if visit else [],
        "barred": contact_barred(test),
        "has_letter": visit is not None and not obstacle(visit, test.today()),
        "safety": safety_emails(test),
    }
    return render(request, "outreach/shown.html", context)
