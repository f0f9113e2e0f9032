"""Required questions, companions, further types, conditional and text results, and what is read from elsewhere."""

from datetime import date, datetime
from io import BytesIO

import numpy as np
import pytest

from instruments import reasons
from instruments.bounds import bounds_of
from instruments.descriptions import score_rule
from instruments.errors import AnswerError, ExclusiveTicked
from instruments.flow import Flow, State
from instruments.loader import load_text
from instruments.logic import failed_checks
from instruments.measures import measures_of
from instruments.origins import UNKNOWN, Origin, carried
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.sample import Sample
from instruments.psychometrics.scales import all_scales
from instruments.scoring import Result, TextResult, score
from instruments.texts import fill
from instruments.wording import reworded, texts_of
from instruments.wording_sheet import read_sheet, write_sheet
from tests.instruments.visit import SOURCE

VISIT = load_text(SOURCE)
TEN = datetime.fromisoformat("2027-03-25 10:00")


def form(body):
    return load_text(f"format: 1\nkey: own\ntitle: Own\n{body}")


def ids(items):
    return [item.id for item in items]


def test_companions_share_their_question_s_page_and_take_no_number():
    flow = Flow(VISIT, {"work": 2}, now=TEN)
    page = flow.pages()[0]
    assert (ids(page.items), ids(page.companions)) == (["work"], ["work_other", "work_declined"])
    assert flow.page_of("work_other") is page
    assert (flow.numbers["aids"], flow.numbers["hours"], flow.progress.done) == (2, 3, 1)
    assert flow.first_open_page().id == "aids"
    assert flow.states["work_other"] is State.UNANSWERED
    assert [ids(each.items) for each in flow.pages(by_section=True)[:2]] == [
        ["work"],
        ["aids", "slept", "walk", "dose_at"],
    ]


def test_the_box_for_another_answer_counts_only_with_its_option():
    flow = Flow(VISIT, {"work": 1, "work_other": "retired", "aids": [1, 2], "stick": "Folding"})
    assert (flow.hidden, flow.answers["stick"]) == (["work_other"], "Folding")


def test_a_declined_question_is_dealt_with_and_missing():
    flow = Flow(VISIT, {"work_declined": 1, "hours": 50})
    assert (flow.declined, flow.answers, flow.hidden) == (["work"], {"work": None, "work_declined": 1}, ["hours"])
    assert ids(flow.unmet()) == ["aids"]
    assert score(VISIT, flow.answers)["working"].value is None


def test_an_answer_wins_over_a_declining_tick():
    answers = {"work": 1, "work_declined": 1}
    assert Flow(VISIT, answers).answers == {"work": 1, "work_declined": None}
    assert [score(VISIT, answers)[name].value for name in ("working", "declined")] == [1, 0]


def test_only_a_shown_question_is_required():
    assert ids(Flow(VISIT, {"work": None, "aids": [2]}).unmet()) == ["work"]
    flow = Flow(VISIT, {"aids": [1]})
    assert ids(flow.unmet(flow.page_of("aids").companions)) == ["stick"]


def test_a_group_s_keys_pass_over_members_that_cannot_take_them():
    items = form("""
items:
  - {required: must, prefer_not_to_say: true, format: line, show_if: "false", items: [
      {id: a, type: display, text: A}, {id: b, type: text, text: B}, {id: c, type: number, text: C, required: false}]}
""")
    assert [(item.id, item.required, item.format) for item in items.items.values()] == [
        ("a", "", ""),
        ("b", "must", "line"),
        ("b_declined", "", ""),
        ("c", "", ""),
        ("c_declined", "", ""),
    ]
    assert Flow(items, {"b_declined": 1}).answers == {}


def test_several_boxes_are_named_by_their_codes_even_in_a_part_that_is_one_page():
    own = form("""
language: de
parts:
  all:
    title: All
    together: true
    items:
      - id: "1.a"
        type: multiple
        text: A
        options: {x: {label: X, please_say: true}, -1: {label: Y, please_say: true}}
""")
    assert [(each.id, each.text) for each in own.companions["1.a"]] == [
        ("1.a_other_x", "Bitte angeben"),
        ("1.a_other_-1", "Bitte angeben"),
    ]
    assert ids(Flow(own, {"1.a": [-1]}).visible) == ["1.a", "1.a_other_-1"]


def test_a_released_definition_keeps_its_own_now_and_other():
    own = form("""
items:
  - {id: now, type: number, text: Pain now}
  - {id: q1, text: Q, options: {1: A, 2: Other}}
  - {id: q1_other, type: text, text: Which, show_if: q1 = 2 and now > 3}
scores:
  twice: {title: Twice, formula: now * 2}
alerts:
  high: {title: High, when: now > 8}
""")
    assert not own.uses_now
    assert score(own, {"now": 4})["twice"] == Result(8)
    assert own.alerts["high"].holds({"now": 9})
    assert [page.id for page in Flow(own, {"now": 4, "q1": 2}).pages()] == ["now", "q1", "q1_other"]


@pytest.mark.parametrize(
    ("name", "typed", "stored"),
    [
        ("slept", "7:05", 425),
        ("slept", "٧:٠٥", 425),
        ("slept", "7 hrs, 5 mins", 425),
        ("slept", "1,25 h", 75),
        ("slept", "0", 0),
        ("walk", "1:00:05", 3605),
        ("walk", "45 s", 45),
        ("dose_at", "2027-3-25T2:30 pm", "2027-03-25 14:30"),
        ("dose_at", TEN, "2027-03-25 10:00"),
        ("stick", " A folding\r\none ", "A folding one"),
        ("email", "o'neil+x@mail.example.org", "o'neil+x@mail.example.org"),
        ("phone", "\u202a+44 (0)1632 960000\u202c", "+44 (0)1632 960000"),
        ("phone", "٠١٦٣٢ ٩٦٠٠٠٠ ext. 12", "01632 960000 ext. 12"),
    ],
)
def test_what_is_stored(name, typed, stored):
    assert VISIT.items[name].clean(typed) == stored


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        *(("slept", each) for each in ("7:60", "1.30", "2.00", "1.30 h", "30:01", "-5", "0:01:30", "h")),
        ("walk", "01:30:00"),
        *(("dose_at", each) for each in ("2027-03-25", "2027-02-30 10:00", "2027-03-25 24:00", "2027-03-25T10:00Z")),
        *(("email", each) for each in ("ann", "ann@example", "ann@example..org", "a@b.org, c@d.org")),
        *(("phone", each) for each in ("12345", "ring me", "1" * 16)),
        ("stick", "x" * 1001),
    ],
)
def test_what_is_refused(name, typed):
    with pytest.raises(AnswerError):
        VISIT.items[name].clean(typed)


def test_a_duration_in_words():
    assert [VISIT.items["slept"].describe(each) for each in (425, 60, 0)] == ["7 h 5 min", "1 h", "0 min"]


def test_a_date_time_s_limits_move_with_the_clock():
    item = VISIT.items["dose_at"]
    moments = ("2027-03-22 23:59", "2027-03-23 00:00", "2027-03-25 10:00", "2027-03-25 10:01", "2027-03-26 00:00")
    assert [item.on(TEN.date(), TEN).allows(each) for each in moments] == [False, True, True, False, False]
    assert [item.on(TEN.date()).allows(each) for each in moments] == [False, True, True, True, False]


def test_an_exclusive_box_binds_a_patient_and_not_a_paper():
    with pytest.raises(ExclusiveTicked, match="“None of these” alone"):
        VISIT.items["aids"].clean([1, 9])
    assert VISIT.items["aids"].as_recorded.clean([9, 1]) == [1, 9]


def test_contact_details_are_identifying_and_so_is_a_text_that_repeats_them():
    own = form("""
items:
  - {id: a, type: text, format: email, text: A}
  - {id: b, type: text, format: phone, text: The clinic's number, identifying: false}
scores:
  first: {title: First, text: true, formula: upper(a)}
  second: {title: Second, text: true, formula: "concat(first, b)"}
  third: {title: Third, text: true, formula: b}
""")
    assert [each.identifying for each in (*own.items.values(), *own.scores.values())] == [
        True,
        False,
        True,
        True,
        False,
    ]


def test_a_conditional_score_is_absent_and_says_why():
    result = score(VISIT, {"work": 0})["overtime"]
    assert result == Result(None, None, "Does not apply: it is worked out only if work is “Yes”.")
    assert reasons.does_not_apply(result.reason)
    assert score(VISIT, {"work": 1, "hours": 30})["overtime"] == Result(0)


def test_a_score_that_is_switched_off_gives_its_note_and_takes_its_readers_with_it():
    own = form("""
items: [{id: a, type: number, text: A}]
scores:
  part: {title: Part, formula: a, show_if: "false", note: Its rule was lost.}
  total: {title: Total, formula: "sum(a, part)"}
""")
    assert set(score(own, {"a": 1}).values()) == {Result(None, None, "Its rule was lost.")}


def test_a_text_result_still_unpacks_into_three():
    result = score(VISIT, {"work": 1})["summary"]
    assert (result.text, *result) == ("Yes", None, None, "")
    assert result != TextResult.of("No")
    assert score(VISIT, {})["summary"].reason == "Cannot be worked out: work has no answer."


def test_text_results_and_companions_are_no_measures_or_scale_items():
    own = form("""
items:
  - {type: rating, min: 0, max: 3, prefer_not_to_say: true, items: [{id: a, text: A}, {id: b, text: B}]}
scores:
  total: {title: Total, formula: a + b}
  refusals: {title: Refusals, sum: [a_declined, b_declined], min_answered: 1}
  words: {title: Words, text: true, formula: a + b}
""")
    assert list(all_scales(own)) == ["total"]
    dataset = Dataset(own)
    dataset.add(participant="1", answers={"a": 2, "b_declined": 1}, scores={})
    assert list(dataset.scores) == ["total", "refusals"]
    assert Sample(dataset, np.arange(1)).unanswered_share().tolist() == [0.5]
    assert "words" not in measures_of(own)
    assert bounds_of(own, "total", {"a": 2, "b_declined": 1}) == (2, 5)


def test_only_text_that_is_counted_withholds_a_score():
    own = form("""
items:
  - {id: said, type: text, text: Said}
  - {id: pick, text: Pick, options: {1: One, dk: Do not know}}
  - {id: more, type: number, text: More, show_if: said > 1}
scores:
  guarded: {title: G, formula: "if(is_number(said) and said > 0, said * 2, 0)"}
  compared: {title: C, formula: "if(said > 1, 1, 0)"}
  coded: {title: K, formula: "sum(pick, 1)"}
""")
    assert [each.value for each in score(own, {"said": "lots", "pick": "dk"}).values()] == [0, None, 1]
    assert [each.value for each in score(own, {"said": "1,5", "pick": 1}).values()] == [3, 1, 2]
    assert [len(Flow(own, {"said": said}).visible) for said in ("lots", "٣")] == [2, 3]


def test_now_is_the_moment_given():
    answers = {"dose_at": "2027-03-25 08:30", "pain2h": 1}
    assert Flow(VISIT, answers, now=TEN).hidden == ["pain2h"]
    assert Flow(VISIT, answers, now=TEN.replace(minute=30)).hidden == []
    assert score(VISIT, answers, now=TEN)["since"] == Result(1.5)


@pytest.mark.parametrize("dose_at", ["2027-03-25 08:30", "2027-03-25 12:00", "2027-03-25 21:00"])
def test_with_a_date_alone_no_time_is_made_up(dose_at):
    setting = {"today": date(2027, 3, 25), "attributes": {"born": "1950-01-01"}}
    results = score(VISIT, {"dose_at": dose_at, "pain2h": 1}, **setting)
    assert results["since"] == Result(None, None, reasons.TIME_UNKNOWN)
    assert (results["age"].value, results["relief"].value) == (77, 0)


def test_with_a_date_alone_a_question_for_part_of_the_day_is_kept():
    own = form("""
items:
  - {id: breakfast, type: number, text: B, show_if: morning = 1}
  - {id: old, type: number, text: O, show_if: now < "2020-01-01"}
scores:
  morning: {title: M, formula: hour(now) >= 7 and hour(now) < 9}
  eaten: {title: E, formula: breakfast}
checks:
  late: {when: breakfast > hour(now)}
""")
    day = date(2027, 3, 25)
    assert Flow(own, {"breakfast": 2, "old": 1}, today=day).hidden == ["old"]
    assert score(own, {"breakfast": 2}, today=day) == {
        "morning": Result(None, None, reasons.TIME_UNKNOWN),
        "eaten": Result(2),
    }
    assert [len(failed_checks(own, {"breakfast": each}, today=day)) for each in (20, 24)] == [0, 1]


def test_what_was_asked_is_pinned_and_formulas_follow_a_correction():
    answers, pinned = {"binge_m": 4, "binge_f": 0}, {"sex": 1, "sites": [1]}
    results = score(VISIT, answers, attributes=pinned, current={"sex": 2, "sites": [1, 3]})
    assert (results["binge"].value, results["knee"].value) == (4, 1)


def test_a_missing_attribute_is_blank_and_an_unknown_one_decides_nothing():
    answers = {"binge_m": 4, "binge_f": 4}
    assert Flow(VISIT, answers, attributes={"sex": None}).hidden == ["binge_m", "binge_f"]
    assert Flow(VISIT, answers, attributes={"sex": UNKNOWN}).hidden == []
    assert score(VISIT, answers, attributes={"sex": UNKNOWN})["binge"].reason.startswith("Depends on sex")


def test_an_attribute_carries_its_label_and_weight():
    source = form("items: [{id: q, type: multiple, text: Q, options: {a: {label: Knee, value: 5}, b: Hip}}]")
    own = form("""
attributes: {where: {label: Where, from: {form: own, item: q, at: week4}}}
items: [{id: x, type: number, text: "Pain in {where}?"}]
scores:
  weight: {title: W, formula: value(where) + count(where)}
  words: {title: L, text: true, formula: label(where)}
""")
    pinned = carried("where", source, "q", ["a", "b"])
    assert own.read_elsewhere == {"where": Origin(form="own", item="q", at="week4")}
    assert fill(own.items["x"].text, pinned, instrument=own) == "Pain in Knee; Hip?"
    assert list(score(own, {}, attributes=pinned).values()) == [Result(7), TextResult.of("Knee; Hip")]
    assert score(own, {}, attributes=pinned, current={"where": None})["words"].text == ""
    assert score_rule(own, own.scores["words"])[-1] == "Here where is q in own at week4."


def test_a_pack_words_each_kind_of_companion_once_and_need_not():
    texts = texts_of(VISIT)
    assert [key for key in texts if "declined_" in key or "other" in key or "please" in key or "unit" in key] == [
        "please_say_label",
        "declined_label",
    ]
    words = {key: f"es {text.original}" for key, text in texts.items() if not text.optional}
    read, _ = read_sheet(BytesIO(write_sheet(VISIT, words | {"please_say_label": "¿Cuál?"})), VISIT, validated=False)
    spanish = reworded(VISIT, read, language="es", validated=False)
    assert [each.text for each in spanish.companions["work"]] == ["¿Cuál?", "Prefiero no decirlo"]
    assert (spanish.items["stick"].text, list(spanish.items)) == ("es Which kind?", list(VISIT.items))
