"""A value that is read from elsewhere, or put into words, is shown only to those who may see its source."""

import re

import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.operations.erasure.erasing import erase_identity
from epro.operations.trail.verifying import verify
from epro.reports.summary.actions import print_one_page, print_summary
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response
from epro.responses.mending.moving import Destination, move_response
from epro.studies.models import Assignment, Study
from epro.studies.participants.links import link_path
from tests import cast
from tests.exchange.api.clients import Program, faults
from tests.exchange.api.clients import sheet as body
from tests.exchange.exports.awkward import rows
from tests.exchange.exports.conftest import export
from tests.operations.trail.lives import tables
from tests.reports.reading import pdf_pages
from tests.responses.sources.work import results, sheet, typed

__all__ = ["export"]
ABOUT = {"job": 0, "height": 200, "carer": "Zqniece", "trade": "Zqsmith"}


@pytest.fixture
def knee(person):
    cast.complete(person, "about", ABOUT)
    return cast.complete(person, "knee", {"weight": 80, "helped": 1})


def summary(client, person):
    return client.get(reverse("reports:summary", args=["knee", person.pk])).text


def test_the_summary_shows_words_and_origins_but_no_score_that_does_not_apply(person, knee, staff, signed_in):
    page = summary(signed_in(staff.clinician), person)
    for words in ("Keep &lt;going&gt;", "Ring Zqniece", "Blue leaflet", "Not in work (from about.job at baseline)"):
        assert words in page
    assert "Hours lost" not in page
    assert "Not scorable at" not in page
    for printing in (print_summary, print_one_page):
        assert "Keep <going>" in " ".join(pdf_pages(printing(actor=staff.clinician.actor, participant=person)))

    page = summary(signed_in(staff.analyst), person)
    assert ("Zqniece" in page, "ZQSMITH" in page) == (False, True)
    for path in ("/caseload/?study=knee", "/studies/knee/results/"):
        page = signed_in(staff.clinician).get(path).text
        assert "BMI" in page
        assert "Advice" not in page
        assert "Hours lost" not in page
        assert "ot scorable" not in page


def test_the_api_withholds_them_without_the_scope(study, person, knee, staff):
    [told] = Program(staff.coordinator, study).items("/responses", instrument="knee")
    assert told["scores"]["ring"] == {"value": None, "band": None, "reason": None, "text": "Ring Zqniece"}
    assert told["scores"]["bmi"] == {"value": 20, "band": None, "reason": None}
    assert told["read"]["job"] == {"value": 0, "current": 0, "origin": "about.job at baseline", "withheld": False}

    analyst = Program(staff.analyst, study)
    for path in ("/responses", "/scores", f"/participants/{person.pk}/timelines", "/rows?instrument=knee"):
        reply = analyst.client.get(analyst.base + path).text
        assert ("Zqniece" in reply, "Keep <going>" in reply) == (False, True), path


def test_a_hidden_arm_reaches_neither_the_patient_nor_the_clinician(study, person, staff, signed_in, client):
    Study.objects.update(hide_arms=True)
    draft = save_answers(actor=person.actor, response=cast.start(person, "knee"), answers={"weight": 80})
    assert "Has … helped, in …?" in client.get(f"{link_path(person)}{draft.pk}/", follow=True).text
    assert results(cast.complete(person, "knee", {"weight": 80}))["leaflet"] == "Blue leaflet"

    program = Program(staff.clinician, study)
    for seen in (
        summary(signed_in(staff.clinician), person),
        program.get("/responses").text,
        program.get("/scores").text,
    ):
        assert not any(words in seen for words in ("Blue leaflet", "New implant", '"new"'))
    assert "Blue leaflet" not in str(tables()["audit.Detail"])
    assert verify().problems == []


def test_what_staff_wrote_decides_a_patients_questions_but_is_not_quoted(study, person, staff, client, export):
    Assignment.objects.filter(instrument="about").update(completed_by="coordinator")
    program = Program(staff.coordinator, study)
    sent = body(person, instrument="about", answers={"job": 2})
    assert faults(program.post("/responses", sent | {"mode": "staff"}))[1] == ["mode"]
    told = program.post("/responses", sent).json()
    assert (told["completed_by"], told["entered_by"]) == ("coordinator", "coordinator@example.org")

    draft = save_answers(actor=person.actor, response=cast.start(person, "knee"), answers={"weight": 80})
    assert "Are you back at work (…)?" in client.get(f"{link_path(person)}{draft.pk}/", follow=True).text
    [row] = rows(export("knee", "csv") / "about.csv")
    assert (row["completed_by"], row["entered_by"]) == ("coordinator", f"Staff member {staff.coordinator.pk}")


def test_a_program_is_told_which_form_to_send_first(study, person, staff):
    program, sent = Program(staff.coordinator, study), body(person, instrument="knee", answers={"back": 1})
    assert "It depends on the answers to about: send those first." in program.post("/responses", sent).text
    typed(person, sheet(person, "about", {"job": 1}))
    assert faults(program.post("/responses", sent | {"version": 2})) == (422, ["version"])
    assert program.post("/responses", sent | {"version": 1}).json()["scores"]["lost"]["value"] == 0


@pytest.mark.parametrize("free_text", [True, False])
def test_an_erasure_takes_the_copies_too_and_leaves_the_numbers(person, knee, free_text):
    erase_identity(actor=CONSOLE, participant=person, reason="They asked", free_text=free_text)
    left = str(tables()).lower()
    assert ("zqniece" in left, "zqsmith" in left) == (False, not free_text)
    assert verify().problems == []

    correct_response(actor=CONSOLE, response=knee, answers={"weight": 100}, reason="Slip")
    run_due()
    assert [results(knee)[key] for key in ("bmi", "years")] == [25, 70]
    assert verify().problems == []


def test_an_erasure_reaches_what_was_read_while_their_answers_were_in_another_record(study, person, knee):
    owner, about = cast.make_participant(study), person.responses.get(instrument="about")
    move_response(actor=CONSOLE, response=about, to=Destination(owner, owner.visits.first()), reason="Wrong paper")
    typed(person, sheet(person, "about", {"carer": "Their own son"}))

    erase_identity(actor=CONSOLE, participant=owner, reason="They asked")

    assert not re.search("zqniece|zqsmith", str(tables()).lower())
    assert results(knee)["ring"] == "Ring Their own son"
    assert verify().problems == []
