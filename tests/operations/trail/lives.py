"""A participant who has been through every feature, leaving a word beginning `Zq` wherever text can go."""

from datetime import date

from django.apps import apps
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.jobs.queue import run_due
from epro.outreach.calls import record_call
from epro.outreach.messages import send_now
from epro.outreach.models import Call
from epro.responses.alerts.actions import acknowledge, record_attempt
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response, replace_draft
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.timeline.attention import concerns_of
from epro.responses.timeline.loading import timelines_of
from epro.responses.timeline.reviews import mark_reviewed
from epro.studies.participants.codes import change_code
from epro.studies.participants.details import change_details
from epro.studies.participants.links import replace_link
from epro.studies.participants.notes import add_note
from epro.studies.schedule.visits import mark_missed
from tests import cast

CARER = """
format: 1
key: carer
title: Help at home
attributes:
  doctor: {label: Doctor, identifying: true}
  own_name: {label: Known as, from: {detail: known_as}}
items:
  - {id: who, type: text, text: "Who takes you to {doctor}?", identifying: true}
  - {id: how, type: text, text: "How do they help?"}
  - {id: hours, type: number, text: "For how many hours?", min: 0, max: 100}
scores:
  doubled: {title: Doubled, formula: "hours * 2"}
  helper: {title: Helper, text: true, formula: 'join(", ", who, how, own_name)'}
attention:
  - {of: hours, at_least: 3}
"""
BORN = date(1931, 7, 23)


def carer_study(**fields):
    publish(actor=CONSOLE, source=CARER, name="carer.yaml")
    design = {
        "attributes": [{"key": "doctor", "label": "Doctor", "identifying": True}],
        "timepoints": [{"key": f"t{n}", "name": f"Time {n}", "gives": [{"instrument": "carer"}]} for n in range(5)],
    }
    study = cast.make_study(design, key="care", sites=(cast.NORTH, cast.SOUTH), **fields)
    save_rule(actor=CONSOLE, study=study, instrument="carer", title="Much help", when='hours > 50 and how != "x"')
    return study


def visit_at(participant, key):
    return participant.visits.get(timepoint__key=key)


def lived(study, code="C-1", mark="Zq"):
    """Answers on the page and corrected (t0), on a sheet (t1) and over a draft (t2); t3 missed and t4 chased."""
    staff, today = cast.make_staff(study), timezone.localdate()
    by = {"actor": staff.coordinator.actor}
    known = {name: f"{mark}{name}" for name in ("name", "known_as", "phone", "address")}
    person = cast.make_participant(
        study, code, email=f"{mark}@example.org", birth_date=BORN, attributes={"doctor": f"{mark}doctor"}, **known
    )
    person = change_details(participant=person, details={"name": f"{mark}married"}, reason=f"{mark} wed", **by)
    first = cast.complete(person, "carer", {"who": f"{mark}son", "how": f"{mark}shops", "hours": 60}, "t0")
    correct_response(response=first, answers={"who": f"{mark}niece", "hours": 70}, reason=f"{mark} rang", **by)
    answers = {"who": f"{mark}wife", "how": f"{mark}cooks", "hours": 2.5}
    sheet = Sheet(visit_id=visit_at(person, "t1").pk, instrument="carer", answers=answers, completed_on=today)
    enter_sheets(study=study, sheets=[sheet], reason=f"{mark} posted it", **by)
    draft = save_answers(actor=person.actor, response=cast.start(person, "carer", "t2"), answers={"who": f"{mark}ex"})
    replace_draft(response=draft, answers={"hours": 3}, completed_on=today, reason=f"{mark} gave up", **by)
    mark_missed(visits=[visit_at(person, "t3")], reason=f"{mark} was away", **by)
    chased = visit_at(person, "t4")
    assert send_now(visits=[chased], **by).done == 1
    call = Call.objects.create(study=study, visit=chased, round="first", day=today)
    record_call(call=call, outcome=Call.Outcome.NO_REPLY, note=f"{mark} was out", again_on=today, **by)
    run_due()
    record_attempt(alert=person.alerts.get(), note=f"{mark} did not pick up", **by)
    acknowledge(actor=staff.clinician.actor, alert=person.alerts.get(), note=f"Saw {mark}")
    shown = [concern.key for concern in concerns_of(timelines_of([person])[person.pk])]
    mark_reviewed(actor=staff.clinician.actor, participant=person, shown=shown, note=f"Rang {mark}")
    add_note(participant=person, text=f"{mark} prefers mornings", **by)
    for each in (f"{mark}code", code):
        change_code(participant=person, code=each, reason=f"{mark} was renumbered", **by)
    return replace_link(participant=person, reason=f"{mark} lost it", **by)


def tables():
    """Every row of every table."""
    plain = lambda value: bytes(value) if isinstance(value, memoryview) else value  # noqa: E731
    return {
        model._meta.label: [repr([*map(plain, row)]) for row in model._base_manager.order_by("pk").values_list()]
        for model in apps.get_models(include_auto_created=True)
    }
