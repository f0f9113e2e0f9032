from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from epro.coordination.participants.needs import Needs
from epro.coordination.staff_forms.waiting import whole_count
from epro.coordination.worklist.filters import CalendarFilter, Page, WorklistFilter
from epro.coordination.worklist.lists import WITH_PARTICIPANT, lists
from epro.coordination.worklist.month import calendar_visits, weeks
from epro.coordination.worklist.progress import completion, flow_charts
from epro.coordination.worklist.rows import rows_of
from epro.studies.participants.consent import lacking_consent
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view

FIRST_FEW = 10


@study_view(Permission.COORDINATE)
def worklist(request: HttpRequest, access: Access) -> HttpResponse:
    """Shows the start of every list, or with `?list=` the whole of one."""
    # Test participants are listed, and marked. The counts are of real ones.
    listed = access.with_tests if access.tests().exists() else access
    filters, needs = WorklistFilter(listed, request.GET), Needs(access.study)
    every = lists(listed, filters, needs)
    counted = every if listed is access else lists(access, WorklistFilter(access, request.GET), needs)
    chosen = next((each for each in every if each.key == request.GET.get("list")), None)
    if chosen:
        pages = [(chosen, Page.of(chosen.rows, filters.page_number))]
    else:
        pages = [(each, Page.of(each.rows, size=FIRST_FEW)) for each in every]
    sections = [(each, page, rows_of(each, page, needs)) for each, page in pages if page.rows or chosen]
    shown = listed.participants().filter(pk__in={row.participant.pk for *_, rows in sections for row in rows})
    context = {
        "access": access,
        "filters": filters,
        "counts": [(each, each.count()) for each in counted],
        "has_tests": listed is not access,
        "staff_forms": whole_count(access),
        "chosen": chosen,
        "sections": sections,
        "unconsented": set(shown.filter(lacking_consent(access.study)).values_list("pk", flat=True)),
    }
    return render(request, "coordination/worklist/page.html", context)


@study_view(Permission.COORDINATE)
def calendar(request: HttpRequest, access: Access) -> HttpResponse:
    filters = CalendarFilter(access, request.GET)
    site = access.sites().filter(key=filters.chosen("site")).first() or access.sites().first()
    today = timezone.localdate(timezone=ZoneInfo(site.time_zone) if site else None)
    day = filters.chosen("day") or today
    visits = calendar_visits(access, filters)
    page = Page.of(visits.filter(due_on=day).select_related(*WITH_PARTICIPANT), filters.page_number)
    context = {
        "access": access,
        "filters": filters,
        "today": today,
        "day": day,
        "earlier": day + relativedelta(months=-1, day=1),
        "later": day + relativedelta(months=1, day=1),
        "weeks": weeks(visits, day),
        "page": page,
        "visits": [(visit, visit.status(visit.participant.today())) for visit in page.rows],
    }
    return render(request, "coordination/calendar.html", context)


@study_view(Permission.READ)
def progress(request: HttpRequest, access: Access) -> HttpResponse:
    context = {"access": access, "tables": completion(access), "charts": flow_charts(access)}
    return render(request, "coordination/progress.html", context)
