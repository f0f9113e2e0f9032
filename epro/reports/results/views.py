from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from epro.reports.results.sections import sections_of
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@require_GET
@study_view(Permission.READ)
def results(request: HttpRequest, access: Access) -> HttpResponse:
    filters, sites = forms.Form(request.GET), access.sites()
    filters.fields["site"] = forms.ModelChoiceField(sites, required=False, empty_label="All sites")
    context = {
        "access": access,
        "sites": sites,
        "filters": filters,
        "sections": sections_of(access, filters.cleaned_data["site"]) if filters.is_valid() else [],
    }
    return render(request, "reports/results/page.html", context)
