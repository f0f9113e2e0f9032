"""Making a demo study, through the same actions as a real one."""

from collections.abc import Sequence
from datetime import date, timedelta
from random import Random

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.demo.care import acknowledge_older_alerts, cover_alerts, record_dropouts
from epro.demo.history import diary_of, leave_draft, sheets_of
from epro.demo.languages import publish_translations
from epro.demo.measures import measures_of
from epro.demo.people import Person
from epro.demo.recipes import Recipe
from epro.demo.staff import add_staff_to
from epro.demo.stages import Stage, stages
from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import run_now
from epro.responses.entry.agenda import questionnaires_at
from epro.responses.entry.sheets import Sheet, enter_diary_sheets, enter_sheets
from epro.responses.results.external_measures import record_external
from epro.studies.designs import designs
from epro.studies.models import Participant, Study, Visit
from epro.studies.participants.enrolment import Enrolment, enrol
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.creation import create_study
from epro.studies.setup.lifecycle import change_state
from epro.studies.setup.study_versions import version_for, versions_for

ORGANISATION = "Example Trials Unit"
REASON = "Synthetic answers, made up for the demo"
SHARE_WITH_EMAIL = 0.88


@transaction.atomic
def demo_study(recipe: Recipe) -> Study:
    """The recipe's study, made if need be in one transaction, so that an interruption leaves all of it or none."""
    if study := Study.objects.filter(key=recipe.key).first():
        return study
    design = designs()[recipe.key]
    design = design.model_copy(update={"attributes": [*design.attributes, *recipe.attributes]})
    study = create_study(
        actor=CONSOLE, key=recipe.key, name=design.title, organisation=ORGANISATION, design=design, sites=recipe.sites
    )
    add_staff_to(study)
    cover_alerts(study, recipe)
    study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    planned = stages(timepoints_of(study), timezone.localdate(), Random(recipe.key))
    people = [Person(recipe, number) for number in range(1, len(planned) + 1)]
    enrol_people(study, [(person, stage.start_date) for person, stage in zip(people, planned, strict=True)])
    _answer(study, recipe, people, planned)
    _keep_diaries(study, people)
    acknowledge_older_alerts(study)
    record_dropouts(study)
    if recipe.speakers:
        publish_translations(recipe.key)
        speakers = [Person(recipe, number, *each) for number, each in enumerate(recipe.speakers, len(people) + 1)]
        enrol_people(study, [(person, timezone.localdate() - timedelta(days=1)) for person in speakers])
    return study


def code_of(person: Person) -> str:
    return f"{person.recipe.key.upper()}-{person.number:03}"


def enrol_people(study: Study, starts: Sequence[tuple[Person, date]]) -> list[Participant]:
    """Enrols people in the study as it is now: someone trying the demo may have changed sites, arms or attributes."""
    sites, arms = list(study.sites.order_by("pk")), {arm.key: arm for arm in study.arms.all()}
    recorded = set(study.attributes.values_list("key", flat=True))
    enrolments = []
    for person, start_date in starts:
        code, chance = code_of(person), person.chance("enrolment")
        enrolments.append(
            Enrolment(
                code=code,
                start_date=start_date,
                site=chance.choice(sites),
                arm=arms.get(person.arm or ""),
                attributes={key: value for key, value in person.attributes.items() if key in recorded},
                language=person.language,
                fallback_language=person.fallback_language,
                name=f"Synthetic Patient {person.number:03}",
                email=f"{code.lower()}@example.org" if chance.random() < SHARE_WITH_EMAIL else "",
                address=f"{person.number} Example Street\nExampleton",
                phone=f"07700 900{person.number % 1000:03}",  # a range kept for fiction
            )
        )
    return enrol(actor=CONSOLE, study=study, people=enrolments)


def _answer(study: Study, recipe: Recipe, people: Sequence[Person], planned: Sequence[Stage]) -> None:
    rows = study.participants.select_related("site", "contact").prefetch_related("visits__timepoint__assignments")
    participants = {participant.code: participant for participant in rows}
    versions = versions_for(study.pk)
    sheets: list[Sheet] = []
    measured: dict[int, dict[str, float]] = {}
    for person, stage in zip(people, planned, strict=True):
        for index, visit in enumerate(participants[code_of(person)].visits.all()):
            questionnaires = questionnaires_at(visit, (), versions)
            reached = visit.timepoint_id == stage.timepoint.pk
            if not reached or stage.status == Visit.Status.COMPLETE:
                sheets += sheets_of(person, index, questionnaires)
                measured[visit.pk] = measures_of(person, index)
            elif stage.status == Visit.Status.STARTED:
                leave_draft(person, index, questionnaires[0])
            if reached:
                break
    _score(study, enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason=REASON)[1])
    labels = {key: measure.label for key, measure in recipe.measures.items()}
    record_external(actor=CONSOLE, study=study, labels=labels, values=measured, reason=REASON)


def _keep_diaries(study: Study, people: Sequence[Person]) -> None:
    by_code = {code_of(person): person for person in people}
    for diary in study.diaries.all():
        instrument = version_for(study.pk, diary.instrument).instrument
        keepers = study.participants.filter(visits__state=Visit.State.COMPLETE).select_related("site").distinct()
        sheets = [sheet for each in keepers.order_by("pk") for sheet in diary_of(by_code[each.code], each, instrument)]
        _score(study, enter_diary_sheets(actor=CONSOLE, study=study, sheets=sheets, reason=REASON)[1])


def _score(study: Study, job: Job) -> None:
    if run_now(job).state != Job.State.DONE:
        raise Refused(f"The answers in '{study.key}' could not be scored. {job.error}")
