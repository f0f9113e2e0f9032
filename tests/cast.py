"""Builds the records that tests start from, through the product's own actions."""

import itertools
from dataclasses import dataclass

from django.utils import timezone

from epro.accounts.actions import create_user
from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.catalogue.versions import current_version
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers, start_response, submit
from epro.studies.designs import Design, SiteDesign, designs
from epro.studies.language.wording_choice import has_safety_alert
from epro.studies.language.wording_packs import publish_pack, upload_pack
from epro.studies.models import Role, Study, Text
from epro.studies.participants.enrolment import Enrolment, enrol
from epro.studies.setup.creation import create_study
from epro.studies.setup.lifecycle import change_state
from epro.studies.setup.readiness import stand_ins
from epro.studies.setup.sites import save_site
from epro.studies.staff.members import set_membership
from instruments.wording import texts_of

PASSWORD = "a password for tests"
NORTH = SiteDesign(key="north", name="North", time_zone="UTC", contact="Ring the study office on 01632 960001.")
SOUTH = SiteDesign(key="south", name="South", time_zone="UTC")
# The "mixed" example row: effectiveness 66.67, side effects 62.5, convenience 83.33, global satisfaction 64.29.
TSQM_MIXED = {f"q{n}": code for n, code in enumerate([5, 6, 4, 1, 3, 4, 5, 2, 6, 7, 5, 4, 3, 5], 1)}
_codes = itertools.count(1)


def make_study(design="tsqm", *, key=None, sites=(NORTH,), live=True, companions=False, **fields):
    """From a template's key, with its own instrument alone unless `companions`; or from a design as a dict."""
    if isinstance(design, str):
        plan = designs()[design].model_dump()
        for timepoint in plan["timepoints"]:
            timepoint["gives"] = [each for each in timepoint["gives"] if companions or each["instrument"] == design]
        design = plan if companions else plan | {"diaries": []}
    design = Design.model_validate(design)
    key = key or design.key or "study"
    study = create_study(
        actor=CONSOLE, key=key, name=f"Test study {key}", organisation="Test Trials Unit", design=design, sites=sites
    )
    if companions and design.key == "mtsm":
        Study.objects.filter(pk=study.pk).update(synthetic=True)  # PHQ-9 is on stand-in wording
        cover_alerts(study)
    if live:
        study = change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, accept_stand_in=True)
    if "state" in fields and any(map(has_safety_alert, stand_ins(study))):
        fields.setdefault("synthetic", True)  # or PHQ-9 is held back
    if fields:
        Study.objects.filter(pk=study.pk).update(**fields)
        study.refresh_from_db()
    return study


def cover_alerts(study):
    """Gives each site help text, and the clinicians `recipient` and `deputy`."""
    cover = {f"alert_{name}": make_user(name, study, Role.CLINICIAN) for name in ("recipient", "deputy")}
    for site in study.sites.all():
        same = {name: getattr(site, name) for name in ("key", "name", "time_zone", "contact")}
        texts = {(Text.Kind.URGENT_HELP, "en"): f"Ring the {site} crisis line."}
        save_site(actor=CONSOLE, study=study, new=False, texts=texts, **same, **cover)


def make_participant(study, code=None, *, site=None, arm=None, **fields):
    """Starts today, at the study's first site, with a medication where the study records one."""
    if study.attributes.filter(key="medication").exists():
        fields.setdefault("attributes", {"medication": "Examplamide"})
    fields.setdefault("start_date", timezone.localdate())
    person = Enrolment(
        code=code or f"P{next(_codes):04}",
        site=study.sites.get(key=site) if site else study.sites.first(),
        arm=study.arms.get(key=arm) if arm else None,
        **fields,
    )
    return enrol(actor=CONSOLE, study=study, people=[person])[0]


def make_user(name, study=None, role=None, *, sites=(), is_administrator=False):
    email = f"{name}@example.org"
    user = User.objects.filter(email=email).first() or create_user(
        actor=CONSOLE, email=email, name=f"Test {name}", password=PASSWORD, is_administrator=is_administrator
    )
    if study:
        set_membership(actor=CONSOLE, study=study, user=user, role=role, sites=study.sites.filter(key__in=sites))
    return user


@dataclass
class Staff:
    administrator: User
    coordinator: User
    clinician: User
    analyst: User
    outsider: User


def make_staff(study):
    return Staff(
        administrator=make_user("administrator", is_administrator=True),
        outsider=make_user("outsider"),
        **{role.value: make_user(role.value, study, role) for role in Role},
    )


def start(participant, instrument, timepoint="baseline"):
    """As the patient if the window is open, and otherwise as staff."""
    visit = participant.visits.filter(timepoint__key=timepoint).first()
    actor = participant.actor if visit.is_open(participant.today()) else CONSOLE
    return start_response(actor=actor, visit=visit, instrument=instrument)


def complete(participant, instrument, answers, timepoint="baseline", *, scored=True):
    """Gives these answers, leaves the other questions unanswered, and submits."""
    response = start(participant, instrument, timepoint)
    shown = response.flow(dict.fromkeys(response.definition.questions) | answers).answers
    save_answers(actor=participant.actor, response=response, answers=shown)
    response = submit(actor=participant.actor, response=response)
    if scored:
        run_due()
        response.refresh_from_db()
    return response


def scores(response):
    return {score.key: score.value for score in response.scores.all()}


def make_pack(key, language, *, validated=True, name="Test wording", words=None, published=True):
    """Each text is its original with the language's code before it, "es: Yes", unless `words` has it."""
    version = current_version(key)
    marked = {text.key: f"{language}: {text.original}" for text in texts_of(version.instrument).values()}
    about = {"language": language, "name": name, "validated": validated}
    pack = upload_pack(actor=CONSOLE, version=version, words=marked | (words or {}), **about)
    return publish_pack(actor=CONSOLE, pack=pack) if published else pack
