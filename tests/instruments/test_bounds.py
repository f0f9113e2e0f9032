"""The bounds of an incomplete score, by hand and against trying every way of completing it."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from instruments import library
from instruments.bounds import bounds_of
from instruments.loader import load_text
from instruments.scoring import score

OWN = load_text(
    """\
format: 1
key: own
title: Own
items:
  - {id: a, text: A, options: {0: Never, 1: Sometimes, 2: Often}}
  - {id: b, text: B, options: {1: Low, 2: Middle, 3: High}}
  - {id: c, type: rating, text: C, min: 0, max: 3}
  - {id: d, type: number, text: D, min: 1, max: 4, whole: true}
  - {id: e, text: E, show_if: a > 0, options: {0: None, 5: Much}}
scores:
  plain: {title: Plain, sum: [a, b, c, d]}
  turned: {title: Turned, percent_of_range: [a, b, c, d], reverse: [c, d]}
  peaked: {title: Peaked, mean: [a, b, c], item_values: {b: {1: 0, 2: 9, 3: 1}}}
  negative: {title: Negative, formula: 0 - 2 * (b + c), min: -12, max: -2}
  gated: {title: Gated, sum: [b, c, e], fixed: [{when: a = 0, value: 10}]}
  curved: {title: Curved, formula: (a - 1) * (c - 2) + b, min: -1, max: 5}
  nested: {title: Nested, sum: [negative, curved]}
""",
    "own.yaml",
)
ANSWERS = {"a": [0, 1, 2], "b": [1, 2, 3], "c": [0, 1, 2, 3], "d": [1, 2, 3, 4], "e": [0, 5]}


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(st.fixed_dictionaries({key: st.sampled_from([None, *values]) for key, values in ANSWERS.items()}))
def test_the_bounds_are_the_least_and_most_of_every_completion(answers):
    choices = [ANSWERS[key] if value is None else [value] for key, value in answers.items()]
    completions = [score(OWN, dict(zip(answers, each, strict=True))) for each in product(*choices)]
    for key, definition in OWN.scores.items():
        values = [each[key].value for each in completions]
        is_partly_answered = len({answers[name] is None for name in definition.items}) == 2
        assert bounds_of(OWN, key, answers) == ((min(values), max(values)) if is_partly_answered else None), key


def test_phq9_with_one_item_skipped_is_21_to_24():
    answers = {f"q{n}": 3 for n in range(1, 8)} | {"q8": None, "q9": 0}
    assert bounds_of(library.load("phq9"), "total", answers) == (21, 24)


def test_a_number_with_no_firm_limits_proves_nothing():
    source = "format: 1\nkey: k\ntitle: K\nitems:\n  - {id: a, type: number, text: A, min: 0, max: 5}\n"
    source += "  - {id: b, type: number, text: B, min: 0%s}\nscores:\n  both: {title: Both, sum: [a, b]}\n"
    limits = [", max: 9", "", ", max: 9, soft_limits: true"]
    assert [bounds_of(load_text(source % each, "k.yaml"), "both", {"a": 2}) for each in limits] == [(2, 11), None, None]
