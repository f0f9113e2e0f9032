"""The administrator's pages about staff."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django_tables2 import RequestConfig

from epro.accounts import actions, two_factor
from epro.accounts.forms import InvitationForm, PersonForm
from epro.accounts.models import User
from epro.accounts.password_links import password_link
from epro.accounts.requests import actor_of
from epro.accounts.views.listing import StaffFilter, StaffTable, status_of
from epro.web.forms import ReasonForm, form_page, posted, refusals_on


@dataclass(frozen=True)
class Change:
    act: Callable[..., None]
    title: str
    button: str
    effect: str


CHANGES = {
    "deactivate": Change(
        partial(actions.set_active, active=False),
        "Deactivate {}?",
        "Deactivate",
        "They are signed out at once, and cannot sign in. What they did stays in the audit trail.",
    ),
    "reactivate": Change(
        partial(actions.set_active, active=True), "Reactivate {}?", "Reactivate", "They get back the roles they had."
    ),
    "promote": Change(
        partial(actions.set_administrator, administrator=True),
        "Make {} an administrator?",
        "Make administrator",
        "They will be able to create studies, manage staff and change any study’s team.",
    ),
    "demote": Change(
        partial(actions.set_administrator, administrator=False),
        "Stop {} being an administrator?",
        "Remove administrator",
        "They keep their roles in studies.",
    ),
    "reset_two_factor": Change(
        actions.reset_two_factor,
        "Reset the second factor of {}?",
        "Reset",
        "Be sure that it is they who asked. Their app and recovery codes stop working, and their password alone lets "
        "them in to set up new ones.",
    ),
}


def staff(request: HttpRequest) -> HttpResponse:
    actions.require_administrator(actor_of(request))
    filters = StaffFilter(request.GET)
    table = RequestConfig(request, paginate={"per_page": 50}).configure(StaffTable(filters.staff()))
    return render(request, "accounts/staff.html", {"filters": filters, "table": table})


def invite(request: HttpRequest) -> HttpResponse:
    actions.require_administrator(actor_of(request))
    form = InvitationForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return _link_issued(request, *actions.invite(actor=actor_of(request), **form.cleaned_data))
    intro = "They get a link for choosing a password. They see no study until you add them to its team."
    return form_page(request, form, "Invite a member of staff", "Invite", reverse("accounts:staff"), intro)


def person(request: HttpRequest, pk: int) -> HttpResponse:
    user = _person(request, pk)
    context = {"person": user, "status": status_of(user), "two_factor": two_factor.is_on(user)}
    if request.session.pop("show_link", None) == [user.pk, user.generation]:
        context["link"] = password_link(user, request)
    return render(request, "accounts/person.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    user, back = _person(request, pk), reverse("accounts:person", args=[pk])
    form = PersonForm(posted(request), initial={"name": user.name, "email": user.email})
    if form.is_valid():
        with refusals_on(form):
            actions.change_user(actor=actor_of(request), user=user, **form.cleaned_data)
            messages.success(request, "The account is changed.")
            return redirect(back)
    return form_page(request, form, f"Change the details of {user}", "Save", back)


def new_link(request: HttpRequest, pk: int) -> HttpResponse:
    user, form = _person(request, pk), forms.Form(posted(request))
    if user == request.user:
        return redirect("accounts:change_password")
    if form.is_valid():
        with refusals_on(form):
            return _link_issued(request, user, actions.issue_password_link(actor=actor_of(request), user=user))
    title, intro = f"Give {user} a new password link?", "Earlier links stop working, and they are signed out."
    return form_page(request, form, title, "Make a new link", reverse("accounts:person", args=[pk]), intro)


def change(request: HttpRequest, pk: int, what: str) -> HttpResponse:
    user, back = _person(request, pk), reverse("accounts:person", args=[pk])
    chosen, form = CHANGES[what], ReasonForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            chosen.act(actor=actor_of(request), user=user, reason=form.cleaned_data["reason"])
            messages.success(request, "The account is changed.")
            return redirect("/" if user == request.user else back)
    return form_page(request, form, chosen.title.format(user), chosen.button, back, chosen.effect)


def _person(request: HttpRequest, pk: int) -> User:
    actions.require_administrator(actor_of(request))
    return get_object_or_404(User, pk=pk)


def _link_issued(request: HttpRequest, user: User, mailed: bool) -> HttpResponse:
    if mailed:
        messages.success(request, f"A link for choosing a password is being emailed to {user.email}.")
    else:
        request.session["show_link"] = [user.pk, user.generation]
    return redirect("accounts:person", user.pk)
