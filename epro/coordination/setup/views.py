"""The pages that change a study's set-up."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from epro.coordination.setup.forms import ArmForm, AttributeForm, DetailsForm, RandomisationForm, SiteForm
from epro.coordination.setup.pages import KeyedForm, hub_url, removal_page, setup_page
from epro.coordination.setup.schedule_forms import AssignmentsForm, DiariesForm, TimepointForm
from epro.studies.setup.arms import remove_arm, save_arm, set_randomisation
from epro.studies.setup.attributes import remove_attribute, save_attribute
from epro.studies.setup.details import set_details
from epro.studies.setup.grid import set_assignments, set_diaries
from epro.studies.setup.sites import remove_site, save_site
from epro.studies.setup.timepoints import remove_timepoint, save_timepoint
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view

Action = Callable[..., None]
KINDS: dict[str, tuple[str, type[KeyedForm], Action, Action]] = {
    "site": ("Add a site", SiteForm, save_site, remove_site),
    "arm": ("Add an arm", ArmForm, save_arm, remove_arm),
    "attribute": ("Add an attribute", AttributeForm, save_attribute, remove_attribute),
    "timepoint": ("Add a timepoint", TimepointForm, save_timepoint, remove_timepoint),
}


def _row(access: Access, kind: str, row_key: str) -> Any:
    return get_object_or_404(getattr(access.study, f"{kind}s"), key=row_key)


def _confirming(request: HttpRequest, act: Action) -> Action:
    return partial(act, confirmed="confirmed" in request.POST)


@study_view(Permission.SET_UP)
def edit(request: HttpRequest, access: Access, kind: str, row_key: str | None = None) -> HttpResponse:
    adding, form_class, save, _ = KINDS[kind]
    row = _row(access, kind, row_key) if row_key else None
    form = form_class(request, access.study, row)

    def then() -> str:
        if kind == "timepoint" and row is None:
            return reverse("coordination:setup_assignments", args=[access.study.key, form.arguments()["key"]])
        return hub_url(access.study)

    return setup_page(
        request,
        access,
        form,
        _confirming(request, save) if kind == "timepoint" else save,
        done=f"The {kind} is saved.",
        then=then,
        template="site" if kind == "site" else "form",
        title=f"Change the {kind} {row}" if row else adding,
        remove=row and reverse(f"coordination:setup_remove_{kind}", args=[access.study.key, row.key]),
    )


@study_view(Permission.SET_UP)
def remove(request: HttpRequest, access: Access, kind: str, row_key: str) -> HttpResponse:
    *_, act = KINDS[kind]
    row = _row(access, kind, row_key)
    return removal_page(request, access, row, _confirming(request, act) if kind == "timepoint" else act)


@study_view(Permission.SET_UP)
def details(request: HttpRequest, access: Access) -> HttpResponse:
    form = DetailsForm(request, access.study, access.study)
    return setup_page(request, access, form, set_details, title="Details and options")


@study_view(Permission.SET_UP)
def assignments(request: HttpRequest, access: Access, row_key: str) -> HttpResponse:
    timepoint = _row(access, "timepoint", row_key)
    form, act = AssignmentsForm(request, access.study, timepoint), _confirming(request, set_assignments)
    return setup_page(request, access, form, act, template="assignments", title=f"What is asked at {timepoint}")


@study_view(Permission.SET_UP)
def diaries(request: HttpRequest, access: Access) -> HttpResponse:
    intro = "Participants can fill in a diary at any time, as often as they like. It has no visits and no reminders."
    return setup_page(request, access, DiariesForm(request, access.study), set_diaries, title="Diaries", intro=intro)


@study_view(Permission.SET_UP)
def randomisation(request: HttpRequest, access: Access) -> HttpResponse:
    intro = (
        "Participants are allocated to the arms in equal numbers, by permuted blocks. "
        "Once the first is allocated, neither this page nor the arms can be changed."
    )
    form = RandomisationForm(request, access.study)
    return setup_page(request, access, form, set_randomisation, title="Randomisation", intro=intro)
