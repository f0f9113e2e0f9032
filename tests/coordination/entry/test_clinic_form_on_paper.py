"""A unit's own form, printed and typed: what a screen would have refused, a paper may still hold."""

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.skips import instructions
from epro.responses.results.scoring import score_responses
from instruments.loader import load_text
from tests import cast
from tests.coordination.entry.typist import response_url, typed, visit_url
from tests.portal import clinic_form, every_type
from tests.reports.reading import pdf_pages


@pytest.fixture
def patient(db):
    return clinic_form.participant()


@pytest.fixture
def typist(client, patient):
    client.force_login(cast.make_user("typist", patient.study, "coordinator"))
    return client


def echoes(typist, patient, **answers):
    reply = typist.post(visit_url(patient, "clinic"), typed(answers, patient.today(), check="cells"))
    return {name.removeprefix("item-"): cell["echo"] for name, cell in reply.json()["cells"].items()}


def save_twice(typist, url, data):
    """Saves as a typist with no script does, and returns the page that stopped the first save."""
    stopped = typist.post(url, data | {"warned": typist.get(url).context["form"].warned})
    assert "Nothing is saved yet" in stopped.text
    assert typist.post(url, data | {"warned": stopped.context["form"].warned}).status_code == 302
    return stopped.text


def test_the_printed_form_has_every_kind_and_says_its_version(typist, patient):
    text = " ".join(pdf_pages(typist.get(visit_url(patient, "clinic", "visit_form")).content))
    for words in ("answer those marked *", "Please say 1a", "Prefer not to say 1b", "4. When did you fall?"):
        assert words in text
    assert "Write your answer in capital letters" in text
    assert "Another medicine" in text
    assert "Aexol" not in text
    assert "round the kneecap" in text
    assert "Clinic form, version 1" in text


def test_a_missing_required_answer_is_pointed_out_and_may_be_kept(typist, patient):
    stopped = save_twice(typist, visit_url(patient, "clinic"), typed({"troubles": "1"}, patient.today()))
    assert "Check the paper at question 1." in stopped
    response = patient.responses.get()
    assert response.answers["work"] is None
    assert "The answer to work was to be checked" in typist.get(response_url(response, "response_history")).text


def test_contradictions_are_kept_so_that_no_worrying_answer_is_lost(typist, patient):
    answers = {"work": "2", "work_declined": "1", "troubles": "2 0", "email": "ana at home"}
    stopped = save_twice(typist, visit_url(patient, "clinic"), typed(answers, patient.today()))
    assert "questions 1b, 2 and 6" in stopped
    response = patient.responses.get()
    assert [response.answers[key] for key in answers] == [2, None, [2, 0], "ana at home"]
    assert response.alerts.get().safety


def test_each_cell_says_what_it_was_read_as(typist, patient):
    said = echoes(typist, patient, work="p", medicine="éphédrine", fell="2020-03-25 2:30 pm", slept="7:45")
    assert [said[key] for key in ("work", "medicine", "fell", "slept")] == [
        "Declined",
        "Éphédrine",
        "25 March 2020, 14:30",
        "7 h 45 min",
    ]
    said = echoes(typist, patient, work="1", work_other="Carer", medicine="éphé", slept="7")
    assert "type 3 above" in said["work_other"]
    assert "Nearest to “éphé”: 7\N{NO-BREAK SPACE}Éphédrine" in said["medicine"]
    assert "this was read as minutes" in said["slept"]


def test_a_correction_starts_from_what_a_typist_would_type(typist, patient):
    answers = {"work": "3", "work_other": "Carer", "troubles": "0", "slept": "7:45"}
    typist.post(visit_url(patient, "clinic"), typed(answers, patient.today()))
    response = patient.responses.get()
    url = response_url(response, "correct_response")
    assert 'value="7:45"' in typist.get(url).text
    changed = answers | {"work": "", "work_declined": "1", "slept": "8:00"}
    history = typist.post(url, typed(changed, patient.today(), response.revision, reason="Misread"), follow=True).text
    response.refresh_from_db()
    assert (response.answers["work_declined"], response.answers["slept"]) == (1, 480)
    assert "work_other" not in response.answers
    assert "7 h 45 min" in history


def test_the_version_is_offered_only_once_there_are_two_and_follows_what_was_printed(typist, patient):
    url = visit_url(patient, "clinic")
    assert "Which version" not in typist.get(url).text
    typist.get(visit_url(patient, "clinic", "visit_form"))
    publish(actor=CONSOLE, source=clinic_form.source().replace("2: I am retired, ", ""), name="clinic.yaml")
    assert "Version 1 was the last printed" in typist.get(url).text
    paper = typed({"work": "2", "troubles": "0"}, patient.today())
    assert "must be one of 1, 3" in typist.post(f"{url}?version=2", paper).text
    assert "has not asked version 3" in typist.get(f"{url}?version=3", follow=True).text
    typist.post(url, paper)
    assert patient.responses.get().version.number == 1


RULES = """
format: 1
key: rules
title: Rules
attributes: {works: {label: In work, from: {form: about, item: work}}}
items:
  - {id: smokes, text: "Do you smoke?", prefer_not_to_say: true, options: {1: "Yes", 0: "No"}}
  - {id: daily, type: number, text: "How many?", show_if: smokes = 1}
  - {id: days, type: number, text: "Days off?", show_if: works = 1}
"""


def test_skip_instructions_cover_declining_and_settle_what_is_already_known():
    def of(works):
        return instructions(Layout(load_text(RULES), [], {"works": works}, False))

    assert of(1).after == {"smokes": "If you answered “No” or “Prefer not to say”, go to question 3."}
    assert of(1).before == {}
    assert of(0).before == {"days": "This part does not apply to you: you have finished."}
    assert "“In work”" in of(None).before["days"]


ABOUT = """
format: 1
key: about
title: About you
items: [{id: work, text: "Do you work?", options: {1: "Yes", 0: "No"}}]
"""


def test_a_paper_waits_for_the_form_that_it_reads_and_its_history_says_what_was_read(db, client):
    worded = RULES + "scores: {said: {title: In words, text: true, formula: 'concat(days, \" days off\")'}}"
    for source in (ABOUT, worded):
        publish(actor=CONSOLE, source=source, name="form.yaml")
    patient = cast.make_participant(every_type.study_of("about", "rules"))
    client.force_login(cast.make_user("typist", patient.study, "coordinator"))
    url = visit_url(patient, "rules")
    assert "enter it first" in client.get(url).text
    client.post(visit_url(patient, "about"), typed({"work": "1"}, patient.today()))
    assert "enter it first" not in client.get(url).text
    client.post(url, typed({"smokes": "0", "days": "3"}, patient.today()))
    response = patient.responses.get(instrument="rules")
    score_responses([response.pk])
    history = client.get(response_url(response, "response_history")).text
    assert "In work, read from" in history
    assert "3 days off" in history
