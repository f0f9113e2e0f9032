"""Attention rules: the built-in ones at their edges, the default, and what the loader refuses."""

import pytest

from instruments import library
from instruments.attention_texts import is_default, rule_text, sources_of
from instruments.errors import DefinitionError
from instruments.loader import load_text
from instruments.measures import measures_of

TSQM = ["effectiveness", "side_effects", "convenience", "global_satisfaction"]
TSQM9 = ["effectiveness", "convenience", "global_satisfaction"]
PTSS_BY_20 = ["medical_care", "impact", "side_effects"]
PTSS_BY_ERROR = ["medication_characteristics", "efficacy", "satisfaction"]


def questions(*numbers):
    return [f"q{number}" for number in numbers]


# The instrument, its scores or items, the values that are concerning, and those beside them that are not.
LEVELS = [
    ("tsqm", TSQM, [0, 39.99], [40, 100]),
    ("tsqm", ["q5"], [1, 2], [3, 5]),
    ("tsqm9", TSQM9, [0, 39.99], [40, 100]),
    ("tsqm_vas", TSQM, [0, 39.99], [40, 100]),
    ("tsqm_vas", ["q5"], [0, 25], [25.1, 100]),
    ("ptss", PTSS_BY_20 + PTSS_BY_ERROR, [0, 39.99], [40, 100]),
    ("ptss", questions(2, 3, 4), [7, 10], [0, 6]),
    ("ptss", questions(*range(34, 46)), [4, 5], [0, 3]),
    ("ptss", ["q58"], [4, 5], [1, 3]),
    ("mtsm", ["raw_satisfaction"], [0, 3.99], [4, 10]),
    ("mtsm", ["sat_global"], [0, 3], [4, 10]),
    ("ppmq", ["total"], [15, 45], [46, 91]),
    ("mtbq", ["global_score"], [22, 100], [0, 21.99]),
    ("mtbq", questions(1, 2, 4, 5, 6, 7, 8, 11, 12, 13), [4], [0, 3, 9]),
    ("mtbq13", ["global_score"], [22, 100], [0, 21.99]),
    ("mtbq13", questions(*range(1, 14)), [4], [0, 3, 9]),
    ("phq9", ["total"], [15, 27], [0, 14]),
    ("phq9", ["q9"], [1, 2, 3], [0]),
    ("midas", ["total"], [21, 460], [0, 20]),
    ("pain_change", ["change"], [-4, -2], [-1, 4]),
    ("migraine_symptoms", questions(*range(1, 16)), [7], [0, 6]),
    ("headache_diary", ["pain_4h"], [3], [0, 2]),
]
# The instrument, its scores or items, a first value, a later one that counts, and one just short of counting.
CHANGES = [
    ("tsqm", ["effectiveness"], 80, 60.4, 60.5),  # 1.96 × √2 × 20.4 × √0.12 = 19.588
    ("tsqm", ["side_effects"], 80, 61.2, 61.3),  # 19.5 and 0.12: 18.724
    ("tsqm", ["convenience"], 80, 63.6, 63.7),  # 18.7 and 0.10: 16.391
    ("tsqm", ["global_satisfaction"], 80, 56.5, 56.6),  # 22.6 and 0.14: 23.439
    ("tsqm9", ["effectiveness"], 80, 60.4, 60.5),
    ("tsqm9", ["convenience"], 80, 63.6, 63.7),
    ("tsqm9", ["global_satisfaction"], 80, 56.5, 56.6),
    ("tsqm_vas", ["effectiveness"], 80, 58.2, 58.3),  # 21.8 and 0.13: 21.787
    ("tsqm_vas", ["side_effects"], 80, 58.7, 58.8),  # 19.2 and 0.16: 21.288
    ("tsqm_vas", ["convenience"], 80, 59.5, 59.6),  # 19.7 and 0.14: 20.432
    ("tsqm_vas", ["global_satisfaction"], 80, 54.7, 54.8),  # 20.4 and 0.20: 25.288
    ("ptss", [*PTSS_BY_20, "information"], 80.1, 60.1, 60.2),
    ("ptss", ["medication_characteristics"], 80, 49.2, 49.21),  # exactly the error, 30.79, is not beyond it
    ("ptss", ["efficacy"], 80, 45.2, 45.21),
    ("ptss", ["satisfaction"], 80, 54.49, 54.5),
    ("ptss", ["side_effects_linear"], 80, 54.31, 54.32),
    ("ptss", questions(2, 3, 4), 2, 5, 4),
    ("mtsm", ["total"], 60, 40, 40.1),
    ("ppmq", ["total"], 91, 76, 77),
    ("mtbq", ["global_score"], 0, 10, 9.9),
    ("mtbq13", ["global_score"], 0, 10, 9.9),
    ("phq9", ["total"], 4, 9, 8),
    ("midas", ["total"], 3, 8, 7),
    ("migraine_symptoms", ["total"], 10, 30, 29),
]


def measure(key, name):
    return measures_of(library.load(key))[name]


@pytest.mark.parametrize(("key", "names", "concerning", "not_concerning"), LEVELS)
def test_a_built_in_level_holds_up_to_its_edge(key, names, concerning, not_concerning):
    for name in names:
        assert list(filter(measure(key, name).is_concerning, [*concerning, *not_concerning, None])) == concerning


@pytest.mark.parametrize(("key", "names", "first", "counts", "short"), CHANGES)
def test_a_built_in_change_counts_from_its_edge(key, names, first, counts, short):
    for name in names:
        ruled = measure(key, name)
        assert (ruled.counts_as_change(first, counts), ruled.counts_as_change(first, short)) == (True, False)
        assert ruled.better == ("higher" if counts < first else "lower")


def test_nothing_else_that_is_built_in_has_a_rule():
    keys = library.keys()
    every = [(key, each) for key in keys for each in measures_of(library.load(key)).values()]
    levels = {(key, each.id) for key, each in every if each.rule.level or each.rule.answers}
    assert levels == {(key, name) for key, names, *_ in LEVELS for name in names}
    changes = {(key, each.id) for key, each in every if each.least_change}
    assert changes == {(key, name) for key, names, *_ in CHANGES for name in names}


def test_a_change_in_midas_must_cross_a_band():
    total = measure("midas", "total")
    assert (total.counts_as_change(11, 20), total.counts_as_change(16, 21)) == (False, True)


@pytest.mark.parametrize(
    ("key", "name", "text", "sources"),
    [
        ("phq9", "total", "15 or more is concerning. A change of 5 or more counts.", ["paper", "ours"]),
        (
            "tsqm",
            "effectiveness",
            "Under 40 is concerning. A change of more than 19.59, its measurement error, counts.",
            ["ours"],
        ),
        (
            "midas",
            "total",
            "21 or more is concerning. A change of 5 or more counts if it is into another band.",
            ["ours"],
        ),
        ("pain_change", "change", "−2 or less is concerning.", ["ours"]),
        ("mtbq", "q1", "“Extremely difficult” is concerning.", ["ours"]),
    ],
)
def test_a_rule_in_words(key, name, text, sources):
    assert (rule_text(measure(key, name)), sources_of(measure(key, name))) == (text, sources)


SOURCE = """\
format: 1
key: own
title: Own
items:
  - id: a
    text: How often?
    options: {0: Never, 1: Sometimes, 2: Often, 9: {label: Does not apply, does_not_apply: true, value: 2}}
  - {id: pain, type: rating, text: How bad?, min: 0, max: 10}
  - {id: mood, text: Which?, options: {1: Calm, 2: Cross}}
  - {id: signs, type: multiple, text: Any?, options: {1: Fever, 2: Rash}}
  - {id: steps, type: number, text: How many?}
  - {id: why, type: text, text: Why?}
  - {id: age, type: number, text: Age?, identifying: true}
scores:
  bother:
    title: Bother
    sum: [a, pain]
    better: lower
    bands: {low: {label: Low, under: 6}, high: {label: High, at_least: 6}}
  ease: {title: Ease, formula: 50 - 4 * pain, min: 10, max: 50, better: higher}
  sure: {title: Sure, sum: [pain], better: lower, decimals: 0, threshold: 2.6}
  aimless: {title: Aimless, sum: [pain]}
  endless: {title: Endless, formula: steps, better: higher}
  extra: {title: Extra, sum: [pain], better: lower, supplementary: true}
"""


def own(*rules):
    written = "attention:\n" + "".join(f"  - {rule}\n" for rule in rules) if rules else ""
    return measures_of(load_text(SOURCE + written, "own.yaml"))


def test_the_default_is_the_worst_quarter_and_a_change_of_a_fifth():
    bother, ease, sure = map(own().get, ["bother", "ease", "sure"])
    assert rule_text(bother) == "9 or more is concerning. A change of 2.4 or more counts."  # of 0 to 12
    assert rule_text(ease) == "20 or less is concerning. A change of 8 or more counts."  # of 10 to 50
    assert rule_text(sure) == "7.5 or more is concerning. A change of more than 2.6, its measurement error, counts."
    assert (is_default(bother), sources_of(bother)) == (True, [])


def test_nothing_is_guessed_with_no_range_or_direction_or_for_a_question():
    assert [key for key, each in own().items() if each.has_rule] == ["bother", "ease", "sure"]


def test_a_rule_replaces_the_whole_default():
    ruled = own("{of: bother, over: 6}", "{of: ease}")
    assert (rule_text(ruled["bother"]), rule_text(ruled["ease"])) == ("Over 6 is concerning.", "")
    assert list(filter(ruled["bother"].is_concerning, [6, 6.01])) == [6.01]


def test_does_not_apply_is_at_no_level_and_is_no_change_whatever_it_scores():
    often = own("{of: a, at_least: 2, change: 1}")["a"]
    assert list(filter(often.is_concerning, [0, 1, 2, 9])) == [2]
    assert (often.number(2), often.number(9)) == (2, None)
    assert own("{of: a, answers: [9]}")["a"].is_concerning(9)


def test_any_concerning_tick_counts_and_every_tick_may_be_one():
    assert list(filter(own("{of: signs, answers: [2]}")["signs"].is_concerning, [[], [1], [1, 2]])) == [[1, 2]]
    assert list(filter(own("{of: signs, answers: [1, 2]}")["signs"].is_concerning, [[], [1]])) == [[1]]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("{of: bother, at_least: 6, band: high}", "takes only one of"),
        ("{of: bothr, at_least: 6}", "no item or score 'bothr'.*bother"),
        ("{of: why}", "'why' is a text, a date or identifying"),
        ("{of: age, over: 80}", "'age' is a text, a date or identifying"),
        ("{of: extra, change: 2}", "'extra' already has an attention rule"),
        ("{of: bother, under: 3}", "lower is better for 'bother', so under 3 is its good end"),
        ("{of: bother, over: 12}", "over 12 would never hold, as 'bother' runs from 0 to 12"),
        ("{of: bother, at_least: 0}", "0 or more would always hold"),
        ("{of: mood, answers: [1, 2]}", "every answer to 'mood' would be concerning"),
        ("{of: bother, change: 2, is_change: true}", "itself a change"),
        ("{of: aimless, change: 2}", "needs a scale with a better end"),
        ("{of: signs, change: 1, better: lower}", "needs a scale with a better end"),
        ("{of: bother, change: 0}", "must be above 0"),
        ("{of: bother, change: 12.5}", "no more than 'bother' can move: 0 to 12"),
        ("{of: aimless, better: lower}", "in the score 'aimless' itself"),
        ("{of: ease, change: 2, into_worse_band: true}", "a score with bands"),
        ("{of: bother, into_worse_band: true}", "needs a 'change'"),
        ("{of: steps, chart: true}", "no range of numbers to draw"),
        ("{of: a, over: 2}", "no answer to 'a' is over 2"),
        ("{of: bother, band: dire}", "no band 'dire'"),
        ("{of: bother, band: low}", "a band other than its best"),
        ("{of: pain, answers: [9]}", "'pain' has no options"),
        ("{of: a, answers: [3]}", "no code 3; its codes are 0, 1, 2, 9"),
    ],
)
def test_a_mistake_is_refused_with_its_line(rule, cause):
    with pytest.raises(DefinitionError, match=cause) as error:
        own("{of: extra}", rule, "{of: sure}")
    assert error.value.line == 27  # 24 lines, the key, and one sound rule


def test_a_mistake_in_a_rule_of_several_lines_is_put_on_its_own():
    with pytest.raises(DefinitionError, match="no item or score 'nothing'") as error:
        own("change: 2\n    of:\n      - bother\n      - nothing")
    assert error.value.line == 29
