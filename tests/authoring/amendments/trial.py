"""A small trial with a form of its own, to amend."""

import html
import re

from epro.audit.actors import CONSOLE
from epro.responses.entry.agenda import agenda
from epro.studies.amending.adopting import adopt_amendment
from epro.studies.amending.gathered import Timing
from epro.studies.amending.gathering import gather_assignments, gather_timepoint
from epro.studies.amending.issuing import issue_amendment, next_number
from epro.studies.amending.publishing import publish_form
from epro.studies.designs import AssignmentDesign, SiteDesign
from epro.studies.models import Participant, Study
from epro.studies.setup.grid import set_assignments
from epro.studies.setup.lifecycle import change_state
from tests import cast

EAST = SiteDesign(key="east", name="East", time_zone="UTC")
OLD, NEW = "How did you sleep?", "How did you sleep last night?"
FORM = f"""
format: 1
key: sleep
title: Sleep
items:
  - id: quality
    text: {OLD}
    options: {{0: Badly, 1: Fairly, 2: Well}}
  - id: naps
    text: How many naps did you take?
    type: number
    min: 0
    max: 9
scores:
  total: {{title: Rest, sum: [quality], better: higher}}
"""
REWORDED = FORM.replace(OLD, NEW)
SLEEP = [AssignmentDesign(instrument="sleep")]


def make_trial(key="trial", *, sites=(cast.NORTH, cast.SOUTH), source=FORM, live=True, **design):
    """It asks the form at `baseline` and at `week4`."""
    timepoints = [
        {"key": "baseline", "name": "Baseline", "gives": []},
        {"key": "week4", "name": "Week 4", "offset": 28, "gives": []},
    ]
    study = cast.make_study({"timepoints": timepoints, **design}, key=key, sites=sites, live=False)
    publish_form(actor=CONSOLE, study=study, source=source)
    for each in timepoints:
        set_assignments(actor=CONSOLE, study=study, key=each["key"], gives=SLEEP)
    if live:
        change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    return Study.objects.get(pk=study.pk)


def add_timepoint(study, key="week8", offset=56, gives=SLEEP):
    gather_timepoint(actor=CONSOLE, study=study, key=key, new=True, timing=Timing(name=key.title(), offset=offset))
    gather_assignments(actor=CONSOLE, study=study, key=key, gives=gives)


def issue(study, *sites, **options):
    named = list(study.sites.filter(key__in=sites))
    amendment = issue_amendment(
        actor=CONSOLE,
        study=study,
        number=next_number(study),
        reason="Asked for by the committee",
        sites=named,
        **options,
    )
    study.refresh_from_db()
    return amendment


def adopt(amendment, *sites, actor=CONSOLE):
    adopt_amendment(actor=actor, amendment=amendment, sites=list(amendment.study.sites.filter(key__in=sites)))


def fresh(participant):
    return Participant.objects.get(pk=participant.pk)


def asked(participant):
    """By visit: the days from the start, and each form with its version."""
    participant = fresh(participant)
    return {
        visit.key: (
            (visit.due_on - participant.start_date).days,
            *(f"{e.version.key} {e.version.number}" for e in each),
        )
        for visit, each in agenda(participant).items()
    }


def words(page):
    """A page's text, without its markup."""
    text = re.sub(r"<[^>]+>", " ", re.sub(r"</?(ins|del)>", "", page.text))
    return " ".join(html.unescape(text).split())
