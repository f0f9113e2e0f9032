"""Required questions, companions, paired boxes, long lists and pictures, with no script."""

import pytest
from django.forms import ValidationError
from django.utils import translation

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.portal.questions.fields import ItemField, shown_answer
from instruments.loader import load_text
from tests.portal import clinic_form, every_type
from tests.portal.tab import Tab

CLINIC = load_text(clinic_form.source())
GIVEN = {
    "work": 1,
    "troubles": [1],
    "medicine": 7,
    "fell": ["2020-03-25", "14:30"],
    "slept": ["7", "45"],
    "email": "ana@example.org",
    "phone": "020 7946 0000",
    "knee": 4,
}


@pytest.fixture
def patient(db):
    return clinic_form.participant()


@pytest.fixture
def tab(patient):
    return Tab.started(patient)


def stored(patient):
    return {key: value for key, value in patient.responses.get().answers.items() if value is not None}


@pytest.mark.parametrize("by_section", [False, True])
def test_every_kind_is_stored_and_reviewed_in_words(db, by_section):
    patient = clinic_form.participant(section_per_page=by_section)
    tab = Tab.started(patient)
    tab.answer(GIVEN | {"work": 3, "work_other": "Carer", "knee": ".declined"})
    for words in ("Something else (Carer)", "25 March 2020 at 14:30", "7 hours 45 minutes", "Prefer not to say"):
        assert words in tab.text
    assert "You left out" not in tab.text
    assert tab.change("slept").values["slept"] == ["7", "45"]
    assert "Thank you" in tab.forward().forward().text
    changed = {"work": 3, "work_other": "Carer", "fell": "2020-03-25 14:30", "slept": 465, "knee_declined": 1}
    assert stored(patient) == {key: value for key, value in GIVEN.items() if key != "knee"} | changed


def test_there_is_no_way_past_a_must_but_an_answer_or_declining(tab, patient):
    for _ in range(2):
        assert "needs an answer before you can go on. You can choose “Prefer not to say”" in tab.forward().text
    assert tab.post({".excused": "work"}).items[0] == "work"
    assert tab.get(tab.url.replace("id=work", "id=troubles")).items[0] == "work"
    assert tab.ahead() is None
    assert tab.forward(work=".declined").items == ["troubles"]
    assert patient.responses.get().answers == {"work": None, "work_declined": 1}
    assert tab.back().values["work"] == [".declined"]
    tab.forward(work=2)
    assert stored(patient) == {"work": 2}


def test_a_must_that_is_taken_back_stops_the_sending_and_loses_no_other_answer(tab, patient):
    tab.answer(GIVEN)
    review = Tab(tab.url)
    tab.change("work").post({".go": "clear"})
    assert "needs an answer" in review.forward().text
    assert not patient.responses.get().is_submitted
    assert "Check your answers" in review.forward(work=2).text
    assert stored(patient)["slept"] == 465


def test_an_important_question_can_be_passed_and_is_put_again_at_the_review(tab):
    assert "important for the study" in tab.forward(work=1).forward().text
    tab.forward().answer(GIVEN)
    assert "please answer these if you can: What has troubled you?" in tab.text
    assert "Thank you" in tab.forward().text


def test_none_of_these_with_another_is_asked_about_and_still_brings_help(tab, patient):
    tab.forward(work=1).forward(troubles=[2, 0])
    assert "“None of these” cannot go with another answer" in tab.text
    assert tab.values["troubles"] == ["2", "0"]
    assert "If you need help now" in tab.text
    assert stored(patient) == {"work": 1}
    assert patient.responses.get().alerts.get().safety


def test_words_without_their_option_are_neither_dropped_nor_guessed_at(tab, patient):
    assert "Choose “Something else” to keep these words" in tab.forward(work=1, work_other="Carer").text
    assert tab.forward(work=3).items == ["troubles"]
    assert stored(patient) == {"work": 3, "work_other": "Carer"}
    # A change of mind leaves the old words in the box.
    tab.back().forward(work=2).answer(GIVEN)
    tab.forward()
    assert "work_other" not in stored(patient)


def test_an_empty_please_say_is_asked_about_once(tab):
    assert "You have not written anything in the box" in tab.forward(work=3).text
    assert tab.forward().items == ["troubles"]


def test_a_typed_answer_and_declining_together_are_asked_about(tab, patient):
    tab.answer(GIVEN, until="email")
    assert "cannot go with another answer" in tab.forward(email="ana@example.org", email_declined=1).text
    assert tab.forward(email="").items == ["phone"]
    assert stored(patient)["email_declined"] == 1


def test_a_long_list_is_folded_by_letter_with_the_chosen_answer_on_top(tab):
    tab.answer(GIVEN, until="medicine")
    fold = tab.html.partition("<summary>E</summary>")[2].partition("</details>")[0]
    assert fold.index("Eexol 4") < fold.index("Éphédrine")
    tab.forward(medicine=7).back()
    assert tab.html.index("Éphédrine") < tab.html.index("<details>")
    assert tab.html.rindex("</details>") < tab.html.index("Another medicine")


def test_a_picture_comes_with_its_page_and_its_description_is_only_text(tab):
    tab.answer(GIVEN, until="knee")
    assert '<img src="data:image/' in tab.html
    assert 'alt="A knee, with a &lt;ring&gt; round the kneecap"' in tab.html


@pytest.mark.parametrize(("typed", "minutes"), [(("7", ""), 420), (("", "90"), 90), (("٧", "٠٥"), 425), ("1:30", 90)])
def test_a_duration_may_leave_a_box_empty(typed, minutes):
    assert ItemField(CLINIC.items["slept"], str).clean(typed) == minutes


@pytest.mark.parametrize(
    ("item", "typed", "advice"),
    [
        ("slept", ("1.30", ""), "Enter a whole number in each box, in figures."),
        ("slept", ("1", "90"), "Enter a number from 0 to 59 under “Minutes”."),
        ("slept", ("17", ""), "Enter 16 hours or less."),
        ("fell", ("2020-03-25", ""), "Enter both the date and the time."),
        ("fell", ("0020-03-25", "14:30"), "Enter the year in full, with all four figures."),
        ("email", "ana@example", "Enter an email address, such as name@example.org."),
        ("phone", "ring me", "Enter a telephone number in figures, with its area code."),
    ],
)
def test_the_advice_says_what_to_type(item, typed, advice):
    with translation.override("en"), pytest.raises(ValidationError) as refusal:
        ItemField(CLINIC.items[item], str).clean(typed)
    assert refusal.value.messages == [advice]


def test_a_moment_to_come_is_refused(tab):
    tab.answer(GIVEN, until="fell")
    assert "Enter a date on or before" in tab.forward(fell=["2098-01-01", "09:00"]).text


def test_a_duration_is_reviewed_in_the_pages_language():
    with translation.override("de"):
        assert shown_answer(CLINIC.items["slept"], 61) == "1 Stunde 1 Minute"


def test_a_page_with_no_signal_knows_that_declining_calls_for_help(db):
    source = clinic_form.source().replace("troubles has 2", "work_declined = 1")
    publish(actor=CONSOLE, source=source, name="clinic.yaml")
    assert "work=.declined" in Tab.started(every_type.asked("clinic")).html


def test_a_box_with_a_rule_of_its_own_is_drawn_only_where_it_can_apply(db):
    source = """
format: 1
key: falls
title: Falls
items:
  - {id: fell, text: "Did you fall?", options: {1: "Yes", 0: "No"}}
  - {id: aid, text: "What do you walk with?", options: {0: Nothing, 1: Something}}
  - {id: which, type: text, text: "What?", required: must, in_place: {of: aid, option: 1}, show_if: fell = 1}
"""
    publish(actor=CONSOLE, source=source, name="falls.yaml")
    tab = Tab.started(every_type.asked("falls")).forward(fell=0)
    assert tab.items == ["aid"]
    assert tab.back().forward(fell=1).items == ["aid", "which"]
    assert "needs an answer" in tab.forward(aid=1).forward().text
    assert "Something (A stick)" in tab.forward(which="A stick").text
