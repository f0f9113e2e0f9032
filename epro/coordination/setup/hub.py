"""The whole set-up on one page, and taking the study from draft to closed."""

from dataclasses import dataclass
from functools import partial

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from epro.coordination.setup.forms import option
from epro.coordination.setup.grid import grid
from epro.coordination.setup.pages import SetupForm, setup_page
from epro.studies.amending.gathering import gathered_changes
from epro.studies.models import Randomisation, Study
from epro.studies.setup.adoption import offers_to
from epro.studies.setup.arms import anyone_allocated, possible_strata
from epro.studies.setup.instruments_used import titles
from epro.studies.setup.lifecycle import NEXT_STATES, change_state
from epro.studies.setup.readiness import gaps, stand_ins
from epro.studies.setup.study_versions import awaiting_adoption, version_for
from epro.studies.staff.access import Access, Permission
from epro.studies.staff.study_view import study_view
from epro.web.forms import ReasonForm

State = Study.State
MEANINGS = {
    State.DRAFT: "Nothing is sent, and patients cannot answer.",
    State.LIVE: "Invitations and reminders go out, and patients can answer.",
    State.PAUSED: "No invitations or reminders go out. Patients can finish a questionnaire, but not start one.",
    State.CLOSED: "No reminders go out, patients cannot answer and nobody can be enrolled. The data stay.",
}


@dataclass(frozen=True)
class Step:
    state: str
    label: str


def _steps(study: Study) -> list[Step]:
    to_live = {State.DRAFT: "Go live", State.PAUSED: "Resume"}.get(State(study.state), "Reopen")
    labels = {State.LIVE: to_live, State.PAUSED: "Pause", State.CLOSED: "Close"}
    return [Step(state, labels[state]) for state in NEXT_STATES[State(study.state)]]


@study_view(Permission.SET_UP)
def hub(request: HttpRequest, access: Access) -> HttpResponse:
    study = access.study
    scheme, found = Randomisation.objects.filter(study=study).first(), gaps(study)
    strata = possible_strata(study)
    context = {
        "access": access,
        "study": study,
        "meaning": MEANINGS[State(study.state)],
        "steps": _steps(study),
        "gaps": sorted(found, key=lambda gap: not gap.blocks),
        "ready": not any(gap.blocks for gap in found),
        "stand_ins": titles(stand_ins(study)),
        "grid": grid(study),
        "newer": [] if study.locked_at else [offer.old.instrument for offer in offers_to(study).values()],
        "diaries": titles(
            version_for(study.pk, diary.instrument).instrument for diary in study.diaries.filter(until=None)
        ),
        "awaiting": awaiting_adoption(study),
        "is_gathering": bool(gathered_changes(study)),
        "has_amendments": study.amendments.exclude(position=None).exists(),
        "sites": study.sites.select_related("alert_recipient", "alert_deputy"),
        "scheme": scheme,
        "strata": [strata.get(key, key) for key in scheme.strata] if scheme else [],
        "frozen": scheme is not None and anyone_allocated(study),
        "members": study.memberships.select_related("user").order_by("user__name"),
    }
    return render(request, "coordination/setup/hub.html", context)


@study_view(Permission.SET_UP)
def state(request: HttpRequest, access: Access, to: str) -> HttpResponse:
    study, form = access.study, SetupForm(request, access.study)
    if to not in State.values or to == State.DRAFT:
        raise Http404
    # A step that is no longer offered still gets a page, on which the action says why not.
    label = next((step.label for step in _steps(study) if step.state == to), "Change state")
    going_live = to == State.LIVE
    unacknowledged = titles(stand_ins(study)) if going_live and not study.stand_in_accepted else ""
    if unacknowledged:
        form.fields["accept_stand_in"] = option("I understand that patients will see stand-in wording")
    if study.state != State.DRAFT:
        form.fields.update(ReasonForm().fields)
    return setup_page(
        request,
        access,
        form,
        partial(change_state, state=State(to)),
        done=f"The study is now {to}.",
        template="state",
        title=f"{label} the study" if label in {"Pause", "Resume", "Close", "Reopen"} else label,
        action=label,
        danger=to == State.CLOSED,
        intro=f"The study will be {to}. {MEANINGS[State(to)]}",
        gaps=[gap for gap in gaps(study) if gap.blocks] if going_live else [],
        stand_ins=unacknowledged,
    )
