"""Who works on a study. An administrator changes that in any study, and these pages show none of its data."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.accounts.requests import actor_of
from epro.coordination.setup.forms import StaffField
from epro.studies.models import Membership, Role, Study
from epro.studies.staff.access import Permission, accesses_of, require
from epro.studies.staff.members import remove_membership, set_membership
from epro.web.forms import form_page, posted, refusals_on

ROLES = {
    Role.COORDINATOR: "Coordinator: enrols, follows up and corrects; with every site, also sets the study up",
    Role.CLINICIAN: "Clinician: reads results and acknowledges alerts",
    Role.ANALYST: "Analyst: exports and analyses, without names or contact details",
}


class MemberForm(forms.Form):
    role = forms.ChoiceField(choices=list(ROLES.items()), widget=forms.RadioSelect)
    reach = forms.ChoiceField(
        label="Works at",
        choices=[("all", "Every site, including any added later"), ("some", "Only the sites ticked below")],
        widget=forms.RadioSelect,
        initial="all",
    )

    def __init__(self, data: Any, study: Study, member: Membership | None) -> None:
        super().__init__(data)
        self.fields["sites"] = forms.ModelMultipleChoiceField(
            study.sites.all(), to_field_name="key", required=False, widget=forms.CheckboxSelectMultiple
        )
        if member:
            reach = "all" if member.all_sites else "some"
            self.initial = {"role": member.role, "reach": reach, "sites": list(member.sites.all())}
        else:
            others = User.objects.filter(is_active=True).exclude(memberships__study=study)
            self.fields["user"] = StaffField(others, label="Person", empty_label="Choose an account")
            self.order_fields(["user"])

    def clean(self) -> None:
        reach, sites = self.cleaned_data.get("reach"), self.cleaned_data.get("sites")
        if reach == "some" and not sites:
            self.add_error("sites", "Tick at least one site.")
        elif reach == "all" and sites:
            self.add_error("sites", "Untick these, or choose ‘Only the sites ticked below’.")


def _study(request: HttpRequest, key: str, *, to_change: bool) -> Study:
    actor, study = actor_of(request), get_object_or_404(Study, key=key)
    if not actor.is_administrator:
        require(actor, Permission.SET_UP, study)
    if to_change:
        require_administrator(actor)
    return study


@never_cache
def teams(request: HttpRequest) -> HttpResponse:
    require_administrator(actor_of(request))
    return render(request, "coordination/setup/teams.html", {"studies": Study.objects.prefetch_related("memberships")})


@never_cache
def team(request: HttpRequest, key: str) -> HttpResponse:
    study = _study(request, key, to_change=False)
    access = next((each for each in accesses_of(actor_of(request)) if each.study == study), None)
    members = study.memberships.select_related("user").prefetch_related("sites").order_by("user__name")
    return render(request, "coordination/setup/team.html", {"study": study, "access": access, "members": members})


@never_cache
def member(request: HttpRequest, key: str, pk: int | None = None) -> HttpResponse:
    study = _study(request, key, to_change=True)
    current = None if pk is None else get_object_or_404(study.memberships, pk=pk)
    form, back = MemberForm(posted(request), study, current), reverse("coordination:team", args=[key])
    if form.is_valid():
        values = form.cleaned_data
        user = current.user if current else values["user"]
        with refusals_on(form):
            set_membership(actor=actor_of(request), study=study, user=user, role=values["role"], sites=values["sites"])
            messages.success(request, f"The role of {user} is saved.")
            return redirect(back)
    title = f"Change the role of {current.user}" if current else "Add someone to the team"
    return form_page(request, form, title, "Save", back, caption=study.name)


@never_cache
def remove_member(request: HttpRequest, key: str, pk: int) -> HttpResponse:
    study = _study(request, key, to_change=True)
    user = get_object_or_404(study.memberships, pk=pk).user
    form, back = forms.Form(posted(request)), reverse("coordination:team", args=[key])
    if form.is_valid():
        with refusals_on(form):
            remove_membership(actor=actor_of(request), study=study, user=user)
            messages.success(request, f"{user} is no longer in the team.")
            return redirect(back)
    return form_page(request, form, f"Remove {user} from the team?", "Remove", back, caption=study.name, danger=True)
