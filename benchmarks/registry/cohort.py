"""A synthetic cohort, made through the product's own actions: TSQM at baseline and at six months."""

from collections import Counter
from itertools import count
from random import Random

from django.utils import timezone

from epro.audit.actors import CONSOLE, SYSTEM
from epro.demo.care import acknowledge_older_alerts, cover_alerts, record_dropouts
from epro.demo.filling import enrol_people
from epro.demo.history import leave_draft, sheets_of
from epro.demo.people import Person
from epro.demo.recipes import AlertDesign, recipes
from epro.demo.staff import add_staff_to, create_staff
from epro.demo.stages import Stage, stages
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.outreach.messages import queue_message
from epro.outreach.models import Call
from epro.outreach.scheduler import review_due
from epro.outreach.timetable import Timetable, with_context
from epro.responses.entry.agenda import questionnaires_at
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.studies.designs import designs
from epro.studies.models import Study, Visit
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.lifecycle import change_state
from epro.studies.setup.study_versions import versions_for
from tests import cast

KEY = "registry"
SIZE = 200
# How many have got to each stage. Those at baseline have no response and the complete have two: one each on average.
STAGES = {
    "baseline": {"upcoming": 20, "due": 20, "started": 6, "overdue": 14},
    "month6": {"upcoming": 50, "due": 14, "started": 4, "overdue": 12, "complete": 60},
}


def make_cohort() -> Study:
    design = designs()["tsqm"].model_dump(exclude={"if_randomised"})
    [baseline] = design["timepoints"]
    design["timepoints"] = [baseline, baseline | {"key": "month6", "name": "Month 6", "offset": 6, "unit": "months"}]
    alert = AlertDesign(instrument="tsqm", title="Dissatisfied", when="q14 <= 2")
    recipe = next(each for each in recipes() if each.key == "tsqm")
    recipe = recipe.model_copy(update={"sites": [cast.NORTH, cast.SOUTH], "alerts": [alert]})
    study = cast.make_study(design, key=KEY, sites=recipe.sites, live=False)
    create_staff()
    add_staff_to(study)
    cover_alerts(study, recipe)
    study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, accept_stand_in=True)

    planned = [(Person(recipe, number), stage) for number, stage in enumerate(_stages(study), 1)]
    participants = enrol_people(study, [(person, stage.start_date) for person, stage in planned])
    sheets: list[Sheet] = []
    versions = versions_for(study.pk)
    for participant, (person, stage) in zip(participants, planned, strict=True):
        for index, visit in enumerate(participant.visits.filter(timepoint__offset__lte=stage.timepoint.offset)):
            questionnaires = questionnaires_at(visit, (), versions)
            if visit.timepoint_id != stage.timepoint.pk or stage.status == Visit.Status.COMPLETE:
                sheets += sheets_of(person, index, questionnaires)
            elif stage.status == Visit.Status.STARTED:
                leave_draft(person, index, questionnaires[0])
    enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="Synthetic answers")
    run_due()
    acknowledge_older_alerts(study)
    record_dropouts(study)
    _invite(study)
    review_due()
    return study


def _invite(study: Study) -> None:
    """Records that all were invited, two in vain, and that six are to be rung, as no mail goes and no time passes."""
    visits = study.visits.filter(due_on__lte=timezone.localdate()).exclude(participant__contact__email="")
    for visit in with_context(visits):
        queue_message(SYSTEM, Timetable(visit, timezone.now()))
    Mail.objects.update(state=Mail.State.SENT, finished_at=timezone.now())
    latest = list(study.messages.filter(visit__state=Visit.State.PENDING).order_by("-visit__due_on")[:8])
    Mail.objects.filter(pk__in=[each.mail_id for each in latest[:2]]).update(state=Mail.State.FAILED, cause="No inbox.")
    for each in latest[2:]:
        Call.objects.create(study=study, visit=each.visit, round=each.round, day=each.day)


def _stages(study: Study) -> list[Stage]:
    """The cohort's stages, drawn from the demo's until there are enough of each."""
    taken: Counter[tuple[str, str]] = Counter()
    chosen: list[Stage] = []
    seeds = count()
    while len(chosen) < SIZE:
        chance = Random(next(seeds))
        drawn = stages(timepoints_of(study), timezone.localdate(), chance)
        for stage in chance.sample(drawn, len(drawn)):
            taken[stage.timepoint.key, stage.status] += 1
            if taken[stage.timepoint.key, stage.status] <= STAGES[stage.timepoint.key][stage.status]:
                chosen.append(stage)
    return chosen
