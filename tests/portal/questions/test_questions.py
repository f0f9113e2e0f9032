"""Answering page by page: what is saved, what is refused, and where each button leads."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from epro.catalogue.versions import publish
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers
from epro.studies.participants.links import link_path
from instruments import library
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal import every_type
from tests.portal.every_type import ANSWERS, study_of
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db


def stored(participant):
    return participant.responses.get().answers


@pytest.mark.parametrize("by_section", [False, True])
def test_every_type_of_item_is_stored_and_reviewed(by_section):
    participant = every_type.participant(section_per_page=by_section)
    tab = Tab.started(participant)
    assert "Think of <b>last week</b> {% now 'Y' %}." in tab.text
    assert tab.answer(ANSWERS) == list(ANSWERS)
    for words in (
        "Head; Back",
        "7 out of 10",
        "73 out of 100",
        "72.5 kg",
        "4 March 2026",
        "alert(1)</script> {weight}",
    ):
        assert words in tab.text
    assert "<script>alert" not in tab.html
    assert "Thank you" in tab.forward().text
    assert stored(participant) == ANSWERS


def test_a_section_ends_after_an_item_that_others_depend_on():
    tab = Tab.started(every_type.participant(section_per_page=True))
    assert tab.items == ["pain"]
    assert tab.forward(pain=0).items == ["health", "weight", "seen", "notes"]
    assert "Questions 4 to 7 of 9 · questions 2 to 3 do not apply" in tab.text


def test_each_page_names_the_medication_and_the_time_frame(participant):
    tab = Tab.started(participant)
    for number, (item, code) in enumerate(TSQM_MIXED.items(), 1):
        assert "Examplamide, over the last two to three weeks" in tab.text
        assert f"Question {number} of 14" in tab.text
        tab.forward(**{item: code})


@pytest.mark.parametrize(
    ("instrument", "answers", "numbers", "total"),
    [
        ("tsqm", {"q4": 0}, [1, 2, 3, 4, 9, 10, 11, 12, 13, 14], 14),
        ("phq9", {"q8": 1}, [*range(1, 11)], 10),
        ("ptss", {"route": [2]}, [*range(1, 26), 28, 29, 30, *range(35, 63)], 63),
    ],
)
def test_the_count_of_questions_is_the_same_on_every_page(instrument, answers, numbers, total):
    tab = Tab.started(every_type.asked(instrument))
    for number in numbers:
        assert f"Question {number} of {total}" in tab.text
        if "notice=blank" in tab.forward(**{item: answers[item] for item in tab.items if item in answers}).url:
            tab.forward()
    assert "/review/" in tab.url


def test_back_keeps_the_choice_just_made_and_every_type_shows_its_answer_again():
    participant = every_type.participant()
    tab = Tab.started(participant)
    tab.answer(ANSWERS, until="smokes")
    tab.back(smokes=0)
    while tab.items != ["pain"]:
        tab.back()
    assert stored(participant) == ANSWERS
    assert tab.answer({}) == list(ANSWERS)
    assert stored(participant) == ANSWERS


def test_back_from_an_unanswered_question_leaves_it_not_reached(participant):
    tab = Tab.started(participant).forward(q1=5).back()
    assert tab.values["q1"] == ["5"]
    assert stored(participant) == {"q1": 5}
    assert "Welcome back" in tab.back().text


def test_a_question_is_left_out_after_one_prompt_and_never_prompted_again(participant):
    tab = Tab.started(participant).forward()
    assert "You have not answered this question" in tab.text
    assert stored(participant) == {}
    assert tab.forward().items == ["q2"]
    assert stored(participant) == {"q1": None}
    assert tab.back().forward().items == ["q2"]


def test_a_prompt_on_a_section_keeps_what_was_answered():
    participant = every_type.participant(section_per_page=True)
    tab = Tab.started(participant).forward(pain=0).forward(weight=80)
    assert "You have not answered 3 questions" in tab.text
    assert stored(participant) == {"pain": 0, "weight": 80}
    tab.forward(health=0)
    assert stored(participant) == {"pain": 0, "weight": 80, "health": 0, "seen": None, "notes": None}


def test_an_answer_can_be_removed(participant):
    tab = Tab.started(participant).forward(q1=5).back().post({".go": "clear"})
    assert "q1" not in tab.values
    assert stored(participant) == {"q1": None}


@pytest.mark.parametrize(
    ("item", "typed", "advice"),
    [
        ("health", "101", "number from 0 to 100"),
        ("health", "-1", "number from 0 to 100"),
        ("weight", "NaN", "Enter a number from 20 to 300."),
        ("weight", "1,200", "Enter a number from 20 to 300."),
        ("seen", "2026-02-30", "Enter a real date"),
        ("notes", "x" * 10_001, "no more than 10000 characters"),
        ("notes", "a\x00b", "ordinary text"),
    ],
    ids=range(7),
)
def test_a_bad_answer_is_refused_and_the_others_are_kept(item, typed, advice):
    participant = every_type.participant(section_per_page=True)
    good = {"health": 73, "weight": 72.5, "seen": "2026-03-04", "notes": "Fine"}
    tab = Tab.started(participant).forward(pain=0).forward(**good | {item: typed})
    assert advice in tab.text
    assert tab.values[item] == [typed]
    assert stored(participant) == {"pain": 0} | {name: good[name] for name in good if name != item}
    assert tab.forward(**{item: good[item], "weight": "81,5"}).items == ["smokes"]
    assert stored(participant) == {"pain": 0} | good | {"weight": 81.5}


@pytest.mark.parametrize(("item", "forged"), [("pain", 2), ("where", [1, 3]), ("worst", 11), ("worst", "2.5")])
def test_a_forged_option_is_refused(item, forged):
    participant = every_type.participant()
    tab = Tab.started(participant)
    tab.answer(ANSWERS, until=item)
    assert "Choose from the answers shown." in tab.forward(**{item: forged}).text
    assert item not in stored(participant)


def test_only_the_pages_own_items_are_taken_and_later_pages_wait(participant):
    tab = Tab.started(participant).forward(q1=5, q14=7)
    assert stored(participant) == {"q1": 5}
    for item in ("q9", "nothing"):
        assert Tab(tab.url.replace("q2", item)).items == ["q2"]
    assert Tab(tab.url.partition("question/")[0] + "review/").items == ["q2"]


def test_reversing_an_answer_drops_the_whole_chain_that_it_opened():
    participant = every_type.participant()
    tab = Tab.started(participant)
    tab.answer(ANSWERS)
    tab.change("pain").forward(pain=0)
    assert "Check your answers" in tab.text
    assert "Where?" not in tab.text
    assert "Thank you" in tab.forward().text
    assert not {"where", "worst"} & set(stored(participant))


def test_side_effects_changed_to_no_by_going_back_score_100(participant):
    tab = Tab.started(participant)
    tab.answer(TSQM_MIXED, until="q9")
    while tab.items != ["q4"]:
        tab.back()
    assert tab.answer(TSQM_MIXED | {"q4": 0}) == ["q4", "q9", "q10", "q11", "q12", "q13", "q14"]
    tab.forward()
    run_due()
    assert cast.scores(participant.responses.get())["side_effects"] == 100
    assert not {"q5", "q6", "q7", "q8"} & set(stored(participant))


def test_a_change_leads_through_the_questions_it_opens_and_back_to_the_review(participant):
    tab = Tab.started(participant)
    tab.answer(TSQM_MIXED | {"q4": 0})
    assert tab.change("q4").answer(TSQM_MIXED) == ["q4", "q5", "q6", "q7", "q8"]
    assert "Check your answers" in tab.text


def test_unticking_a_route_removes_only_its_section():
    participant = cast.make_participant(cast.make_study("ptss", section_per_page=True))
    tab = Tab.started(participant)
    asked = tab.answer({"route": [1, 3], "q25": 1, "q30": 2})
    assert {"q25", "q26", "q30", "q33"} <= set(asked)
    assert "q27" not in asked
    tab.change("route").forward(route=[3])
    states = participant.responses.get().flow().states
    assert (states["q25"], states["q30"]) == ("skipped", "given")
    tab.change("route").forward(route=[]).forward().forward()
    assert stored(participant)["route"] is None
    assert "q30" not in stored(participant)


def test_zero_everywhere_is_complete():
    participant = cast.make_participant(cast.make_study("mtbq"))
    tab = Tab.started(participant)
    tab.answer(dict.fromkeys(library.load("mtbq").items, 0))
    assert "Not answered" not in tab.text
    tab.forward()
    run_due()
    assert cast.scores(participant.responses.get()) == {"global_score": 0}


def test_too_few_answers_can_be_sent_and_have_no_score():
    participant = cast.make_participant(cast.make_study("mtbq"))
    tab = Tab.started(participant)
    tab.answer({"q1": 4})
    assert "You left out 9 questions" in tab.text
    tab.forward()
    run_due()
    score = participant.responses.get().scores.get()
    assert (score.value, score.band, bool(score.reason)) == (None, "", True)


def test_queries_for_an_answer_are_few_whatever_the_length():
    counts = set()
    for key in ("tsqm9", "ptss"):
        tab = Tab.started(cast.make_participant(study_of(key)))
        for _ in range(8):
            with CaptureQueriesContext(connection) as queries:
                tab.forward(**{tab.items[0]: 1})
            counts.add(len(queries))
    assert len(counts) == 1
    assert counts.pop() <= 13  # checking for a lock, saving it, and showing the next page with any urgent help


@settings(max_examples=8, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(moves=st.lists(st.tuples(st.sampled_from(["forward", "forward", "back"]), st.integers(0, 2)), max_size=10))
def test_any_way_back_and_forth_ends_at_the_review(study, moves):
    participant = cast.make_participant(study)
    later = {item: code for item, code in TSQM_MIXED.items() if item not in ("q4", "q5", "q6", "q7", "q8")}
    save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers=later)
    tab = Tab.started(participant)
    for move, code in moves:
        getattr(tab, move if tab.items else "forward")(**dict.fromkeys(tab.items, code))
    if not tab.items:
        tab.forward()
    tab.answer(TSQM_MIXED)
    assert "Check your answers" in tab.text


@pytest.mark.parametrize(("required", "may_leave_out"), [("prompt", True), ("must", False)])
def test_the_welcome_says_whether_any_question_may_be_left_out(required, may_leave_out):
    source = f"format: 1\nkey: one\ntitle: One\nitems: [{{id: a, text: A, type: text, required: {required}}}]"
    publish(actor=cast.CONSOLE, source=source, name="one.yaml")

    text = Tab(link_path(cast.make_participant(study_of("one")))).text

    assert ("You may leave out any question." in text) == may_leave_out
    assert ("Some questions need an answer" in text) != may_leave_out
