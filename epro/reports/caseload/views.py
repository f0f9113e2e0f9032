from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from epro.accounts.requests import actor_of
from epro.audit.readings import record_reading
from epro.audit.trail import Entry
from epro.reports.caseload.filters import CaseloadFilter
from epro.reports.caseload.order import ordered
from epro.reports.caseload.rows import rows_of
from epro.reports.summary.notes import STAND_IN
from epro.responses.results.caseload import follow_rules
from epro.studies.staff.access import Permission, accesses_of

PAGE = 25


@require_GET
@never_cache
def caseload(request: HttpRequest) -> HttpResponse:
    accesses = [access for access in accesses_of(actor_of(request)) if access.can(Permission.IDENTIFY)]
    filters = CaseloadFilter(accesses, request.GET)
    context: dict[str, object] = {"accesses": accesses, "filters": filters}
    if filters.is_valid():
        page = filters.cleaned_data["page"] or 1
        context["reordering"] = [
            study for study, given in filters.instruments.items() if not follow_rules(study, given)
        ]
        context["reviewing"] = {access.study.pk for access in accesses if access.can(Permission.ACKNOWLEDGE)}
        # One more than fits tells us whether there is a next page, so nobody is counted.
        ids = ordered(filters.scopes(), filters.cleaned_data.get("band", ""), page * PAGE + 1)[(page - 1) * PAGE :]
        rows = rows_of(ids[:PAGE])
        for access in accesses:
            record_reading(
                access.actor, Entry("page.viewed", access.study, new={"page": "caseload", "identified": True})
            )
        context |= {"rows": rows, "page": page, "has_next": len(ids) > PAGE}
        if titles := sorted({title for row in rows for title in row.on_stand_in}):
            context["caution"] = f"{', '.join(titles)}: {STAND_IN}"
    return render(request, "reports/caseload/page.html", context)
