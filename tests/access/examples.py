"""One of everything that a route can name, all about one participant at the north site."""

from datetime import timedelta

from django.utils import timezone

from epro.accounts.password_links import password_link
from epro.audit.actors import CONSOLE
from epro.authoring.drafts import start_draft
from epro.authoring.starts.actions import upload_forms
from epro.catalogue.models import Pack
from epro.exchange.api.tokens.actions import create_token
from epro.exchange.definitions.actions import upload_definitions
from epro.exchange.models import Import, Upload
from epro.jobs.files.models import JobFile
from epro.jobs.mail.models import Mail
from epro.jobs.models import Job
from epro.outreach.addresses import opt_out_path
from epro.outreach.models import Call, Message
from epro.portal.entrance.handovers import hand_over
from epro.portal.models import Handover
from epro.responses.entry.answering import save_answers, start_diary_entry, start_response, submit
from epro.responses.mending.voiding import void_response
from epro.studies.amending.publishing import publish_form
from epro.studies.models import Role
from epro.studies.participants.consent import publish_version
from epro.studies.participants.links import token_for
from epro.studies.participants.notes import add_note
from epro.studies.participants.trying import add_test
from instruments import library
from tests import cast
from tests.authoring.amendments import trial

CODE, NAME = "NORTH-7", "Northern Testpatient"


def make_examples():
    """The people, and the values for routes' arguments."""
    study = cast.make_study("mtsm", key="study", sites=(cast.NORTH, cast.SOUTH), companions=True)
    people = vars(cast.make_staff(study))
    cast.make_user("outsider", cast.make_study(key="another"), Role.COORDINATOR)
    for role in (Role.COORDINATOR, Role.CLINICIAN):
        people[f"{role}-elsewhere"] = cast.make_user(f"{role}-elsewhere", study, role, sites=["south"])

    person = cast.make_participant(study, CODE, site="north", name=NAME, email="patient@example.org")
    void_response(actor=CONSOLE, response=(voided := cast.complete(person, "phq9", {})), reason="A slip")
    response, draft = cast.complete(person, "phq9", {"q9": 1}), cast.start(person, "midas")
    study.diaries.create(instrument="headache_diary")
    entry = start_diary_entry(actor=person.actor, participant=person, instrument="headache_diary")
    save_answers(
        actor=person.actor, response=entry, answers=entry.flow(dict.fromkeys(entry.definition.questions)).answers
    )
    submit(actor=person.actor, response=entry)
    visit, today = draft.visit, person.today()
    visit.timepoint.assignments.create(instrument="pain_change", completed_by=Role.CLINICIAN)
    staff_draft = start_response(actor=people["clinician"].actor, visit=visit, instrument="pain_change", mode="staff")
    test = add_test(actor=CONSOLE, study=study, site=person.site)
    version = publish_version(actor=CONSOLE, study=study, texts={"en": "Information."})
    person.consents.create(version=version, language="en", method="paper", agreed_on=today)
    finished = hand_over(actor=CONSOLE, visit=visit)
    Handover.objects.update(ending=Handover.Ending.SUBMITTED)
    approach = {"study": study, "visit": visit, "round": "1", "day": today}
    file = JobFile.objects.create(
        owner_id=people["coordinator"].pk,
        study_id=study.pk,
        purpose="exchange.export",
        scope={"permissions": [], "sites": None, "arms": True},
        expires_at=timezone.now() + timedelta(days=1),
    )
    issued, _ = create_token(actor=people["coordinator"].actor, study=study, name="Example", scopes=["read"], days=1)
    return people, _amending(study) | {
        "issued": issued.pk,
        "key": study.key,
        "pk": person.pk,
        "token": token_for(person),
        "opt_out_token": opt_out_path(person).split("/")[-2],
        "password_token": password_link(people["outsider"]).split("/")[-2],
        "tablet_token": hand_over(actor=CONSOLE, visit=visit),
        "finished_tablet_token": finished,
        "user": people["outsider"].pk,
        "membership": study.memberships.get(user=people["analyst"]).pk,
        "visit_id": visit.pk,
        "response": response.pk,
        "voided": voided.pk,
        "note": add_note(actor=people["coordinator"].actor, participant=person, text="A note").pk,
        "draft": draft.pk,
        "staff_form": "pain_change",
        "staff_draft": staff_draft.pk,
        "test": test.pk,
        "tests_visit": test.visits.last().pk,
        "alert": person.alerts.first().pk,
        "rule": study.alert_rules.create(instrument="phq9", title="A rule", when="q1 > 1").pk,
        "message": Message.objects.create(kind="invitation", mail=Mail.objects.create(key="example"), **approach).pk,
        "call": Call.objects.create(**approach).pk,
        "measure": study.external_measures.create(key="other", label="Another measure").pk,
        "coordinators_file": file.pk,
        "coordinators_upload": Upload.objects.create(
            study=study, user=people["coordinator"], kind="participants", state=Upload.State.REFUSED
        ).pk,
        "past_import": Import.objects.create(
            study=study, kind="participants", summary="Synthetic", stored=[], user=people["coordinator"]
        ).pk,
        "job": Job.objects.first().pk,
        "pack": Pack.objects.create(key="midas", language="es", validated=False, words={}, originals={}).pk,
        "administrators_definitions": upload_definitions(
            actor=people["administrator"].actor, name="midas.yaml", content=library.source("midas").encode()
        ).pk,
        "form_draft": start_draft(actor=CONSOLE, study=study, source=library.source("mtbq")).pk,
        "coordinators_definitions": upload_forms(
            actor=people["coordinator"].actor, study=study, name="midas.yaml", content=library.source("midas").encode()
        ).pk,
        "first_form": 0,
        "system": "fhir",
        "report": study.validation_reports.create(
            number=1,
            analysis={"instrument": "midas", "main": "baseline"},
            paper="a4",
            asked_by=people["analyst"],
            pdf=b"PDF",
            workbook=b"XLSX",
        ).number,
        "instrument": "midas",
        "score": "total",
        "diary": "headache_diary",
        "timepoint": "baseline",
        "site": "north",
        "arm": study.arms.get_or_create(key="extra", name="Extra")[0].key,
        "attribute": study.attributes.get_or_create(key="extra", label="Extra")[0].key,
        "number": version.number,
        "to": "paused",
        "kind": "invitation",
        "language": "en",
    }


def _amending(study):
    """A form of the study's own, an amendment that no site has adopted, and a change for the next."""
    publish_form(actor=CONSOLE, study=study, source=trial.FORM)
    trial.add_timepoint(study, "issued")
    amendment = trial.issue(study)
    trial.add_timepoint(study, "gathered")
    return {
        "own_form": "sleep",
        "own_pack": study.own_packs.create(key="sleep", language="es", validated=False, words={}, originals={}).pk,
        "publishable": start_draft(actor=CONSOLE, study=study, source=trial.REWORDED).pk,
        "amendment": amendment.pk,
        "gathered_kind": "timepoint",
        "gathered": "gathered",
    }
