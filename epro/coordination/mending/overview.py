"""One page with all that can be put right in a record, and all that has been."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.coordination.mending.presenters import described, title_of, voidings_of
from epro.responses.models import Response
from epro.responses.timeline.order import place_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@study_view(Permission.COORDINATE)
def mistakes(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    person = access.participant(pk, even_in_error=True)
    rows = Response.with_voided.filter(participant=person).with_definition().select_related("visit__timepoint")
    responses = sorted(rows.prefetch_related("scores"), key=place_of)
    counted = [(each, title_of(each), described(each)) for each in responses if not each.voided_at]
    voidings = voidings_of(access, [each for each in responses if each.voided_at])
    context = {
        "access": access,
        "participant": person,
        "at_visits": [row for row in counted if row[0].visit_id],
        "entries": [row for row in reversed(counted) if not row[0].visit_id],
        "voided": [(each, title_of(each), described(each), voiding) for each, voiding in voidings.items()],
    }
    return render(request, "coordination/mending/overview.html", context)
