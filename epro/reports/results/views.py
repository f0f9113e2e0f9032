from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from epro.reports.results.sections import sections_of, versions_answered
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.study_versions import versions_in_force
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


@require_GET
@study_view(Permission.READ)
def results(request: HttpRequest, access: Access) -> HttpResponse:
    filters, sites = forms.Form(request.GET), access.sites()
    filters.fields["site"] = forms.ModelChoiceField(sites, required=False, empty_label="All sites")
    answered = versions_answered(access)
    choices = {
        f"version-{asked.key}": {str(each.number): each for each in answered[asked.key]}
        for asked in versions_used(access.study)
        if asked.key in answered and len({*answered[asked.key], *versions_in_force(access.study.pk, asked.key)}) > 1
    }
    for name, versions in choices.items():
        filters.fields[name] = forms.ChoiceField(
            label=[*versions.values()][-1].instrument.short_title,
            choices=[("", "Current scale"), *((number, f"Version {number} only") for number in versions)],
            required=False,
        )
    sections = []
    if filters.is_valid():
        chosen = (versions[number] for name, versions in choices.items() if (number := filters.cleaned_data[name]))
        sections = sections_of(access, filters.cleaned_data["site"], {each.key: each for each in chosen}, answered)
    context = {
        "access": access,
        "sites": sites,
        "filters": filters,
        "sections": sections,
        "has_versions": bool(choices),
        "has_omissions": any(section.omissions for section in sections),
    }
    return render(request, "reports/results/page.html", context)
