"""Issuing an amendment, reading those issued, and adopting or withdrawing one."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epro.authoring.amendments.forms import STAND_IN, UNDERSTOOD, IssueForm, SitesForm
from epro.coordination.setup.preview import preview
from epro.studies.amending.adopting import adopt_amendment, adopted_with
from epro.studies.amending.difference import difference_of
from epro.studies.amending.effects import pack_effects
from epro.studies.amending.gathered import Proposal
from epro.studies.amending.gathering import gathered_changes
from epro.studies.amending.issuing import (
    Rehearsal,
    issue_amendment,
    next_number,
    rehearse,
    seen_of,
    why_it_stands,
    withdraw_amendment,
)
from epro.studies.models import Amendment, Site, Study
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.instruments_used import titles
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm, form_page, posted, refusals_on
from instruments.reasons import listed


def _frame(access: Access) -> dict[str, Any]:
    study = access.study
    is_open = study.state in (Study.State.LIVE, Study.State.PAUSED) and not study.locked_at
    return {"access": access, "is_open": is_open, "tab": "setup" if access.can(Permission.SET_UP) else "none"}


def _issued(access: Access, pk: int) -> Amendment:
    return get_object_or_404(access.study.amendments.exclude(position=None), pk=pk)


def _waiting(amendment: Amendment, sites: Sequence[Site]) -> list[Site]:
    return [] if amendment.withdrawn_at else [site for site in sites if site.amendment < (amendment.position or 0)]


def _url(access: Access, amendment: Amendment) -> str:
    return reverse("authoring:amendment", args=[access.study.key, amendment.pk])


@require_safe
@study_view(Permission.COORDINATE)
def amendments(request: HttpRequest, access: Access) -> HttpResponse:
    sites = list(access.sites())
    issued = access.study.amendments.exclude(position=None).defer("changes", "difference").order_by("-position")
    rows = [(each, _waiting(each, sites)) for each in issued]
    context = {"rows": rows, "is_gathering": bool(gathered_changes(access.study))}
    return render(request, "authoring/amendments/list.html", _frame(access) | context)


@require_safe
@study_view(Permission.COORDINATE)
def amendment(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    shown, sites = _issued(access, pk), list(access.sites())
    adoptions = {each.site_id: each for each in shown.adoptions.select_related("adopted_by")}
    waiting = _waiting(shown, sites)
    context = {
        "amendment": shown,
        "sections": shown.difference,
        "sites": [(site, adoptions.get(site.pk), site in waiting) for site in sites],
        "waiting": waiting,
        "versions": [pin.version for pin in shown.pins.select_related("version").defer("version__source")],
        "may_withdraw": access.can(Permission.SET_UP) and not why_it_stands(shown),
    }
    return render(request, "authoring/amendments/amendment.html", _frame(access) | context)


@study_view(Permission.SET_UP)
def issue(request: HttpRequest, access: Access) -> HttpResponse:
    study, proposal = access.study, Proposal(access.study)
    back = reverse("authoring:next_amendment", args=[study.key])
    if not proposal.changes:
        messages.info(request, "No change is waiting. The amendment may have been issued already.")
        return redirect("authoring:amendments", study.key)
    sites, seen, sent = list(study.sites.all()), seen_of(proposal), posted(request)
    is_stale = sent is not None and sent.get("seen") != seen
    if sent and is_stale:  # what was typed is kept, under the difference as it now is
        sent = sent.copy()
        sent["seen"] = seen
        sent.pop("understood", None)
    form = IssueForm(sent, sites, {"seen": seen, "number": next_number(study)})
    sections = difference_of(proposal, with_effects=True)
    rehearsal = Rehearsal() if study.locked_at else rehearse(access.actor, study)
    if any(each.stranded for each in sections):
        form.fields["understood"] = forms.BooleanField(**UNDERSTOOD)
        form.order_fields(["understood"])  # straight after the warning
    if rehearsal.stand_ins:
        form.fields["accept_stand_in"] = forms.BooleanField(label=f"{STAND_IN} for {titles(rehearsal.stand_ins)}")
    if is_stale:
        form.add_error(None, "Someone changed the amendment after you opened it. Read it again before you issue it.")
    if form.is_valid():
        with refusals_on(form):
            given, now = form.cleaned_data, form.cleaned_data["adoption"] == "now"
            named = {name: given[name] for name in ("number", "reason", "seen", "accept_stand_in") if name in given}
            issued = issue_amendment(actor=access.actor, study=study, sites=sites if now else (), **named)
            messages.success(request, f"{issued} is {'in force' if now else 'issued, and waits to be adopted'}.")
            return redirect(_url(access, issued))
    visits = None
    if proposal.changes.touches_visits and rehearsal.position:
        visits = preview(access, rehearsal.timepoints, {site.pk: rehearsal.position for site in sites})
    page: dict[str, Any] = {
        "sections": sections,
        "rehearsal": rehearsal,
        "preview": visits,
        "template": "authoring/amendments/issue.html",
    }
    return form_page(request, form, "Issue the amendment", "Issue the amendment", back, **_frame(access), **page)


@study_view(Permission.COORDINATE)
def adopt(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    shown = _issued(access, pk)
    waiting = _waiting(shown, list(access.sites()))
    if named := request.GET.get("site"):
        waiting = [site for site in waiting if site.key == named]
    if not waiting:
        messages.info(request, f"{shown} is not waiting to be adopted there.")
        return redirect(_url(access, shown))
    form = SitesForm(
        posted(request), waiting, label="Sites that adopt it today", initial=[each.key for each in waiting]
    )
    if form.is_valid():
        with refusals_on(form):
            adopt_amendment(actor=access.actor, amendment=shown, sites=form.chosen())
            messages.success(request, f"{shown} is in force at {listed([site.name for site in form.chosen()])}.")
            return redirect(_url(access, shown))
    taken = adopted_with(shown, min(waiting, key=lambda site: site.amendment))
    moves_visits = any(each.changes.get("timing") or each.changes.get("gives") for each in taken)
    adopting = {site.pk: shown.position or 0 for site in waiting}
    page: dict[str, Any] = {
        "earlier": taken[:-1],
        "wordings": _lapsing_wordings(access.study, taken, waiting),
        "preview": preview(access, timepoints_of(access.study), adopting) if moves_visits else None,
        "template": "authoring/amendments/adopt.html",
    }
    title = f"Adopt amendment {shown.number}" + (f" at {waiting[0]}" if len(waiting) == 1 else "")
    return form_page(request, form, title, "Adopt it now", _url(access, shown), **_frame(access), **page)


def _lapsing_wordings(study: Study, taken: Sequence[Amendment], sites: Sequence[Site]) -> list[str]:
    """The wording packs that would stop serving, as things now stand: one may have been renewed since the issue."""
    new = {pin.instrument: pin.version for each in taken for pin in each.pins.select_related("version")}
    old = {version_for(study.pk, key, site.pk) for key in new for site in sites}
    return list(dict.fromkeys(text for version in old for text in pack_effects(study, version, new[version.key])))


@study_view(Permission.SET_UP)
def withdraw(request: HttpRequest, access: Access, pk: int) -> HttpResponse:
    shown, form = _issued(access, pk), ReasonForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            withdraw_amendment(actor=access.actor, amendment=shown, reason=form.cleaned_data["reason"])
            messages.success(request, f"{shown} is withdrawn. Its changes are here again, to mend or take out.")
            return redirect("authoring:next_amendment", access.study.key)
    intro = "It stays on record, but no site can adopt it. Its changes go back into the next amendment."
    title = f"Withdraw amendment {shown.number}?"
    return form_page(request, form, title, "Withdraw it", _url(access, shown), intro, danger=True, **_frame(access))
