import pytest

from instruments import library
from instruments.flow import Flow, State
from instruments.loader import load_text
from instruments.texts import fill

CHAIN = load_text("""
format: 1
key: chain
title: A shows B, and B shows C
attributes:
  sex: {label: Sex}
items:
  - options: {1: Yes, 0: No}
    items:
      - {id: read, type: display, text: Read this.}
      - {id: a, text: A}
      - {id: b, text: B, show_if: a = 1}
      - {id: c, text: C, show_if: b = 1}
      - {id: high, text: "You said {a}", show_if: total >= 2}
      - {id: women, text: D, show_if: sex = "f"}
scores:
  total: {title: Total, formula: "sum(a, b, c)"}
""")


def page_ids(flow, by_section=False):
    return [[item.id for item in page.items] for page in flow.pages(by_section)]


def test_reversing_an_answer_hides_all_that_it_opened():
    answers = {"a": 1, "b": 1, "c": 1, "high": 1}
    assert Flow(CHAIN, answers).answers == answers

    flow = Flow(CHAIN, answers | {"a": 0})
    assert flow.answers == {"a": 0}
    assert flow.hidden == ["b", "c", "high"]
    assert flow.complete


def test_a_rule_can_read_an_attribute():
    assert page_ids(Flow(CHAIN, {"a": 0}, attributes={"sex": "f"})) == [["read", "a"], ["women"]]


@pytest.mark.parametrize(
    ("answers", "route", "oral", "patch"),
    [
        ({}, State.NOT_REACHED, State.NOT_REACHED, State.NOT_REACHED),
        ({"route": None}, State.UNANSWERED, State.SKIPPED, State.SKIPPED),
        ({"route": [3], "q25": 1, "q30": 2}, State.GIVEN, State.SKIPPED, State.GIVEN),
    ],
)
def test_ptss_sections_follow_the_routes_ticked(answers, route, oral, patch):
    states = Flow(library.load("ptss"), answers, parts=["route"]).states
    assert [states[name] for name in ("route", "q25", "q30", "q1")] == [route, oral, patch, State.NOT_ASKED]


def test_a_section_ends_after_a_deciding_question():
    flow = Flow(library.load("tsqm"), {"q4": 1})
    assert [len(page) for page in page_ids(flow, by_section=True)] == [3, 1, 4, 3, 3]
    assert flow.page_of("q6", by_section=True).id == "q5"


def test_it_resumes_at_the_first_question_not_dealt_with():
    flow = Flow(library.load("tsqm"), {"q1": 1, "q2": None, "q4": 0})
    assert flow.first_open_page().id == "q3"
    assert flow.progress == (3, 10)
    assert flow.page_of("q5") is None


def test_mtsm_importances_share_a_page_and_stay_out_of_the_follow_up():
    mtsm = library.load("mtsm")
    assert [len(page) for page in page_ids(Flow(mtsm, {}, parts=["expectations", "importance"]))] == [1] * 9 + [9]
    assert Flow(mtsm, {"imp_a": 5, "out_a": 1}, parts=["outcomes"]).answers == {"out_a": 1}
    assert mtsm.minutes_for(["expectations", "importance"]) == 6


def test_an_unknown_part_is_refused():
    with pytest.raises(ValueError, match="no part called routes"):
        Flow(library.load("ptss"), {}, parts=["routes"])


def test_texts_show_values_and_never_read_them_as_placeholders():
    text = fill("{{{sex}}}: {a}, {b}", {"sex": "{a}"}, {"a": 0}, instrument=CHAIN)
    assert text == "{{a}}: No, …"
