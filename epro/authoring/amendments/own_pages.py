"""A study's own form has the pages that a library form has, within the study. `Version.url` gives their addresses."""

from collections.abc import Callable
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path

from epro.catalogue import views as catalogue
from epro.catalogue.versions import versions_of
from epro.coordination.entry.downloads import blank_form
from epro.coordination.wording import views as wording
from epro.errors import Refused
from epro.exchange.definitions import downloads
from epro.portal.preview import preview
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view


def _page(route: str, view: Callable[..., HttpResponse], name: str, **fixed: str) -> URLPattern:
    @study_view(Permission.READ)
    def within_study(request: HttpRequest, access: Access, instrument: str, **arguments: Any) -> HttpResponse:
        if "number" in arguments:
            known = versions_of(instrument, access.study.pk).filter(withdrawn=False)
            version = get_object_or_404(known, number=arguments["number"])
        else:
            try:
                version = version_for(access.study.pk, instrument)
            except Refused:
                raise Http404 from None
        if version.study_id is None:
            page = ("coordination:blank_form", version.number) if "number" in arguments else ("catalogue:instrument",)
            return redirect(version.url(*page))
        own = catalogue.OwnForm(version, access.can(Permission.SET_UP) and not access.study.locked_at)
        return view(request, instrument, own=own, **arguments)

    return path(route, within_study, fixed, name=f"own_{name}")


urlpatterns = [
    _page("", catalogue.instrument, "instrument"),
    _page("definition.yaml", catalogue.definition, "definition"),
    _page("downloads/", downloads.choices, "downloads"),
    _page("downloads/<slug:system>/", downloads.download, "download_definition"),
    _page("form/", blank_form, "blank_form"),
    _page("form/<int:number>/", blank_form, "blank_form"),
    _page("wording.xlsx", wording.sheet, "wording_sheet"),
    _page("wording/", wording.upload, "add_wording"),
    _page("wording/<int:pk>/", wording.pack, "wording"),
    _page("wording/<int:pk>.xlsx", wording.sheet, "pack_sheet"),
    _page("preview/", preview, "preview"),
    *(
        _page(f"preview/{step}/", preview, f"preview_{step}", step=step)
        for step in ("welcome", "question", "review", "scores")
    ),
]
