import re

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response
from epro.studies.models import Role
from tests import cast
from tests.cast import TSQM_MIXED
from tests.reports.made_up import followed_up, study_of
from tests.reports.reading import address, pdf_pages, row

CARER = """
format: 1
key: carer
title: Help at home
attributes:
  doctor: {label: Doctor, identifying: true}
items:
  - {id: who, type: text, text: "Who takes you to {doctor}?", identifying: true}
  - {id: help, type: text, text: "How does {who} help?"}
"""


def test_given_unanswered_and_skipped_stay_distinct(participant, fetch):
    draft = cast.start(participant, "tsqm")
    save_answers(actor=participant.actor, response=draft, answers={"q4": 1, "q5": 2})
    cast.complete(participant, "tsqm", {"q1": 5, "q4": 0})
    html = fetch(participant).text
    expected = {"q1": "Satisfied (5)", "q2": "Left unanswered", "q4": "No (0)", "q5": "Skipped by logic"}
    assert {item: row(html, item)[0] for item in expected} == expected
    assert row(html, "Side effects") == ["100.0"]
    assert "Quite a bit" not in html + " ".join(pdf_pages(fetch(participant, "summary_pdf").content))


def test_a_corrected_answer_shows_what_was_first_given(participant, fetch):
    response = cast.complete(participant, "tsqm", TSQM_MIXED)
    for code in (2, 3):
        response = correct_response(actor=CONSOLE, response=response, answers={"q1": code}, reason="Misread")
    html = fetch(participant).text
    assert row(html, "Question") == ["Baseline Corrected"]
    assert row(html, "q1") == ["Dissatisfied (3) Corrected; originally Satisfied (5)"]
    assert row(html, "q2") == ["Very satisfied (6)"]


def test_a_draft_shows_how_far_it_has_got(participant, fetch):
    save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers={"q1": 5})
    html = fetch(participant).text
    assert row(html, "Question") == ["Baseline In progress"]
    assert [row(html, "q1"), row(html, "q2")] == [["Satisfied (5)"], ["Not reached"]]


def test_visits_sit_side_by_side_with_when_and_how_each_was_given(followed, fetch):
    html = fetch(followed("tsqm", TSQM_MIXED, TSQM_MIXED | {"q1": 3})).text
    assert row(html, "Question") == ["Baseline Late", "Week 1"]
    assert row(html, "q1") == ["Satisfied (5)", "Dissatisfied (3)"]
    for expected in ("Completed", "Medication: Examplamide", "own device", "Version 1, stand-in wording"):
        assert expected in row(html, "When and how")[1]


@pytest.mark.parametrize(("role", "sees"), [(Role.CLINICIAN, True), (Role.ANALYST, False)])
def test_only_those_who_may_identify_see_who_it_is(followed, fetch, role, sees):
    publish(actor=CONSOLE, source=CARER, name="carer.yaml")
    participant = followed(
        "carer",
        {"who": "Carername", "help": "<b>Shops</b>"},
        design={"attributes": [{"key": "doctor", "label": "Doctor", "identifying": True}]},
        attributes={"doctor": "Doctorname"},
        name="Patientname",
    )
    html = fetch(participant, role=role).text
    printed = " ".join(pdf_pages(fetch(participant, "summary_pdf", role).content))
    for text in (html, printed):
        assert [name in text for name in ("Carername", "Doctorname", "Patientname")] == [sees] * 3
    assert "&lt;b&gt;Shops" in html
    assert "<b>Shops</b>" in printed


@pytest.mark.parametrize(("name", "action"), [("summary", "summary.viewed"), ("summary_pdf", "summary.printed")])
def test_only_members_at_the_site_can_read_it_and_each_read_is_audited(study, staff, signed_in, client, name, action):
    participant = cast.make_participant(study, site="north")
    elsewhere = cast.make_user("southerner", study, Role.CLINICIAN, sites=["south"])
    url = address(participant, name)
    assert client.get(url).status_code == 302
    assert [signed_in(user).get(url).status_code for user in (staff.outsider, elsewhere)] == [404, 404]
    assert "no-store" in signed_in(staff.clinician).get(url).headers["Cache-Control"]
    reads = Event.objects.filter(action__startswith="summary.").values_list("action", "actor", "participant_id")
    assert list(reads) == [(action, "clinician@example.org", participant.pk)]


def test_only_a_coordinator_is_offered_the_record(participant, fetch):
    record = f'href="/studies/tsqm/participants/{participant.pk}/"'
    assert record in fetch(participant, role=Role.COORDINATOR).text
    html = fetch(participant).text
    assert record not in html
    assert "No questionnaire has been started yet." in html


def test_a_phone_never_shows_the_code_of_an_answer_that_does_not_apply(db, fetch):
    answers = {"q1": 2, "q2": 9}
    html = fetch(followed_up(study_of("mtbq"), "P", "mtbq", answers, answers, answers)).text
    assert set(re.findall('class="code"[^>]*>([^<]*)', html)) == {"2"}
