"""The pages on which changes are gathered into the next amendment."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from epro.audit.actors import Actor
from epro.authoring.amendments.forms import AmendedAssignmentsForm, AmendedDiariesForm, AmendedTimingForm
from epro.authoring.drafts import start_draft
from epro.coordination.setup.pages import SetupForm, setup_page
from epro.studies.amending import gathering
from epro.studies.amending.difference import difference_of, gives_in_words
from epro.studies.amending.gathered import Proposal
from epro.studies.amending.publishing import gathered_source
from epro.studies.models import Study, Timepoint
from epro.studies.setup.adoption import offers_to
from epro.studies.setup.instruments_used import titles
from epro.studies.setup.schedule_words import when
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import form_page, posted, refusals_on

GATHERED = "The change is in the next amendment."


def _home(access: Access) -> str:
    return reverse("authoring:next_amendment", args=[access.study.key])


@require_safe
@study_view(Permission.SET_UP)
def next_amendment(request: HttpRequest, access: Access) -> HttpResponse:
    study, proposal = access.study, Proposal(access.study)
    arms = dict(study.arms.values_list("key", "name"))
    context = {
        "access": access,
        "is_open": study.state in (Study.State.LIVE, Study.State.PAUSED) and not study.locked_at,
        "sections": difference_of(proposal),
        "schedule": [
            (each, when(each), gives_in_words(proposal.gives(each.key), proposal.version, arms))
            for each in proposal.timepoints
        ],
        "diaries": titles(proposal.version(key).instrument for key in proposal.diaries),
        "newer": [each.old.instrument for key, each in offers_to(study).items() if key not in proposal.changes.forms],
    }
    return render(request, "authoring/amendments/next.html", context)


def _page(request: HttpRequest, access: Access, form: SetupForm, act: Callable[..., None], **page: Any) -> HttpResponse:
    usual: dict[str, Any] = {
        "done": GATHERED,
        "then": lambda: _home(access),
        "cancel": _home(access),
        "caption": "Next amendment",
    }
    return setup_page(request, access, form, act, action="Add to the amendment", **usual | page)


def _timepoint(proposal: Proposal, key: str) -> Timepoint:
    if timepoint := proposal.timepoint(key):
        return timepoint
    raise Http404


@study_view(Permission.SET_UP)
def timing(request: HttpRequest, access: Access, row_key: str = "") -> HttpResponse:
    proposal = Proposal(access.study)
    row = _timepoint(proposal, row_key) if row_key else None
    form = AmendedTimingForm(request, proposal, row)
    if row:
        remove = reverse("authoring:amend_removal", args=[access.study.key, row.key])
        return _page(request, access, form, gathering.gather_timepoint, title=f"Change {row}", remove=remove)

    def then() -> str:
        return reverse("authoring:amend_assignments", args=[access.study.key, form.arguments()["key"]])

    return _page(request, access, form, gathering.gather_timepoint, title="Add a timepoint", then=then)


@study_view(Permission.SET_UP)
def assignments(request: HttpRequest, access: Access, row_key: str) -> HttpResponse:
    proposal = Proposal(access.study)
    row = _timepoint(proposal, row_key)
    form, title = AmendedAssignmentsForm(request, proposal, row), f"What is asked at {row}"
    return _page(request, access, form, gathering.gather_assignments, template="assignments", title=title)


@study_view(Permission.SET_UP)
def diaries(request: HttpRequest, access: Access) -> HttpResponse:
    form, intro = AmendedDiariesForm(request, Proposal(access.study)), "A diary that you end keeps its entries."
    return _page(request, access, form, gathering.gather_diaries, title="Diaries", intro=intro)


@study_view(Permission.SET_UP)
def removal(request: HttpRequest, access: Access, row_key: str) -> HttpResponse:
    row = _timepoint(Proposal(access.study), row_key)
    intro = "When a site adopts the amendment, its visits that nobody has begun or been told of go. The others stay."
    act = partial(gathering.gather_removal, key=row_key)
    return _confirm(request, access, act, f"Remove {row}?", "Add to the amendment", intro, done=GATHERED)


@study_view(Permission.SET_UP)
def take_out(request: HttpRequest, access: Access, kind: str, row_key: str) -> HttpResponse:
    sections = difference_of(Proposal(access.study))
    section = next((each for each in sections if (each.kind, each.key) == (kind, row_key)), None)
    if section is None:
        messages.info(request, "That change is not in the next amendment.")
        return redirect(_home(access))
    source = gathered_source(access.study, row_key) if kind == "form" else None
    keeps_text = source is not None and not access.study.drafts.filter(key=row_key).exists()

    @transaction.atomic
    def act(*, actor: Actor, study: Study) -> None:
        gathering.drop_change(actor=actor, study=study, kind=kind, key=row_key)
        if source and keeps_text:
            start_draft(actor=actor, study=study, source=source)

    fate = "go back to being a draft" if keeps_text else "are discarded"
    intro = f"{section.title}: these changes {fate}, and the rest of the amendment stays."
    title = "Take it out of the amendment?"
    return _confirm(request, access, act, title, "Take it out", intro, done="It is taken out.")


def _confirm(
    request: HttpRequest, access: Access, act: Callable[..., None], title: str, action: str, intro: str, *, done: str
) -> HttpResponse:
    form = forms.Form(posted(request))
    if form.is_valid():
        with refusals_on(form):
            act(actor=access.actor, study=access.study)
            messages.success(request, done)
            return redirect(_home(access))
    return form_page(request, form, title, action, _home(access), intro, access=access, tab="setup", danger=True)
