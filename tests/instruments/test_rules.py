"""Each way of stating a score, and its description."""

from datetime import date

import pytest

from instruments import library
from instruments.descriptions import in_words, score_rule, skip_rule
from instruments.expressions import parse
from instruments.loader import load_text
from instruments.scoring import score

ITEMS = """
format: 1
key: rules
title: Rules
items:
  - options: {1: Low, 2: Middle, 3: High, 9: {label: Not relevant, does_not_apply: true}}
    items: [{id: a, text: A}, {id: b, text: B}]
  - {id: x, text: X, type: vas}
  - {id: y, text: Y, type: vas}
  - {id: boxes, text: C, type: multiple, options: {p: {label: P, value: 2}, q: {label: Q, value: 0.5}}}
  - {id: born, text: D, type: date}
scores:
  s:
    title: S
"""


def with_rule(*lines):
    return load_text(ITEMS + "".join(f"    {line}\n" for line in lines))


@pytest.mark.parametrize(
    ("rule", "answers", "value", "limits"),
    [
        (["sum: [a, b]"], {"a": 1, "b": 3}, 4, (2, 6)),
        (["sum: [a, b]", "min_answered: 1"], {"a": 1, "b": 9}, 1, (1, 6)),
        (["mean: [a, b]", "reverse: [b]"], {"a": 1, "b": 3}, 1, (1, 3)),
        (["mean: [a, x]", "reverse: [x]", "min_answered: 1"], {"a": 2, "x": 90}, 6, (0, 100)),
        (["sum: [a, b]", "item_values: {b: {1: -5, 2: 0, 3: 5, 9: blank}}"], {"a": 2, "b": 1}, -3, (-4, 8)),
        (["formula: value(boxes) + a"], {"boxes": ["p", "q"], "a": 1}, 3.5, (None, None)),
        (["formula: a > 1"], {"a": 2}, 1, (None, None)),
        (["formula: datediff(born, today, 'd')"], {"born": "2026-12-25"}, 7, (None, None)),
    ],
)
def test_value_and_range(rule, answers, value, limits):
    instrument = with_rule(*rule)
    assert score(instrument, answers, today=date(2027, 1, 1))["s"].value == value
    assert (instrument.scores["s"].min, instrument.scores["s"].max) == limits


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (["sum: [a, b]"], "Needs both of its questions; 1 had an answer that counts."),
        (["formula: 1 / (a - 1)"], "Its formula gives no number for these answers."),
        (["formula: x + y"], "Cannot be worked out: x and y have no answer."),
    ],
)
def test_reason(rule, reason):
    assert score(with_rule(*rule), {"a": 1, "b": 9})["s"] == (None, None, reason)


def test_a_sum_too_large_to_hold_is_absent():
    instrument = load_text(ITEMS + "    formula: 10 ^ 308\n  t: {title: T, sum: [s], times: 10}")
    assert score(instrument, {})["t"].value is None


@pytest.mark.parametrize("rule", ["mean: [x, y]", "formula: (x + y) / 2"])
def test_a_score_exactly_on_an_edge_does_not_slip_across_it(rule):
    # In floats this mean is 0.39999999999999997.
    instrument = with_rule(rule, "bands: {low: {label: L, under: 0.4}, high: {label: H, at_least: 0.4}}")
    assert score(instrument, {"x": 0.1, "y": 0.7})["s"][:2] == (0.4, "high")


def test_item_values_are_as_scored():
    values = library.load("ptss").scores["medical_care"].item_values({"q15": 2, "q16": 2})
    assert (values["q14"], values["q15"], values["q16"]) == (None, 75, 25)


def test_a_deciding_item_is_read_but_not_counted():
    side_effects = library.load("tsqm").scores["side_effects"]
    assert side_effects.items == ("q4", *side_effects.terms)


def test_rules_in_words():
    tsqm, mtbq = library.load("tsqm"), library.load("mtbq")
    assert skip_rule(tsqm, tsqm.items["q5"]) == "Asked only if q4 is not “No”."
    assert skip_rule(tsqm, tsqm.items["q4"]) == ""
    assert score_rule(tsqm, tsqm.scores["side_effects"])[-1] == "The score is 100 if q4 is “No”."
    assert "For each, code 9 counts as 0." in score_rule(mtbq, mtbq.scores["global_score"])
    bounds = [band.bounds for band in mtbq.scores["global_score"].bands]
    assert bounds == ["0", "over 0 to under 10", "10 to under 22", "22 or more"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("(x - (y - 1)) / (2 * x)", "(x − (y − 1)) ÷ (2 × x)"),
        ("(-2) ^ x", "(−2) ^ x"),
        ("a = 1 or x >= 2 and boxes has 'p'", "a is “Low” or (x is at least 2 and boxes includes “P”)"),
        ("if(x = blank, 0, max(x, y))", "(0 if x is blank, otherwise max(x, y))"),
    ],
)
def test_words_keep_an_expression_s_meaning(source, words):
    assert in_words(with_rule("sum: [a]"), parse(source)) == words
