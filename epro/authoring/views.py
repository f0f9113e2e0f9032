"""The list of a study's questionnaires, and a draft's definition."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@study_view(Permission.SET_UP)
def questionnaires(request: HttpRequest, access: Access) -> HttpResponse:
    return render(request, "authoring/list.html", {"access": access, "drafts": access.study.drafts.order_by("title")})


@study_view(Permission.SET_UP)
def builder(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    return HttpResponse(get_object_or_404(access.study.drafts, pk=pk).source, content_type="text/plain; charset=utf-8")
