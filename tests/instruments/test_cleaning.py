from datetime import date

import pytest

from instruments.errors import AnswerError
from instruments.loader import load_text
from instruments.rounding import display

ITEMS = load_text("""
format: 1
key: kinds
title: Every kind of item
items:
  - {id: choice, text: A, options: {1: Yes, 0: No, -1: Unsure, 07: Seven, x: Same, y: Same}}
  - {id: multiple, text: B, type: multiple, options: {1: Oral, 2: Drip, 3: Patch}}
  - {id: rating, text: C, type: rating, min: 0, max: 10}
  - {id: vas, text: D, type: vas}
  - {id: number, text: E, type: number, unit: kg}
  - {id: date, text: F, type: date}
  - {id: text, text: G, type: text}
  - {id: display, text: H, type: display}
""").items


@pytest.mark.parametrize(
    ("item", "raws", "stored"),
    [
        ("choice", [1, "1", " 1 ", 1.0, "1.0", "1,0", "yes", "١"], 1),
        ("choice", [0, "0", "No"], 0),
        ("choice", ["-1", "−1"], -1),
        ("choice", ["07", 7, "seven"], "07"),
        ("choice", ["x", "X"], "x"),
        ("multiple", ["1|3", "3 | 1", ["3", "1", "1"], "Oral|Patch"], [1, 3]),
        ("multiple", [2, "2", 2.0, "2.0"], [2]),
        ("rating", ["٧", "۷", "७", "７", "7.0", "\u200f7"], 7),
        ("vas", ["72,5", "72.5", "٧٢٫٥", 72.5], 72.5),
        ("vas", ["72,125"], 72.125),
        ("vas", [0, "0", "-0", 0.0], 0),
        ("number", ["−3", -3, "-3e0"], -3),
        ("date", ["2028-02-29", "2028/2/29", date(2028, 2, 29), "2028-02-29 00:00:00"], "2028-02-29"),
        ("text", [" a\r\nb "], "a\nb"),
        ("text", [12.0, "12"], "12"),
    ],
)
def test_ways_of_writing_one_answer(item, raws, stored):
    assert [repr(ITEMS[item].clean(raw)) for raw in raws] == [repr(stored)] * len(raws)


@pytest.mark.parametrize("item", ITEMS)
def test_blank_is_no_answer(item):
    assert [ITEMS[item].clean(raw) for raw in (None, "", "  ", [])] == [None] * 4


@pytest.mark.parametrize("item", ITEMS)
@pytest.mark.parametrize("raw", [True, False, float("nan"), float("inf"), "1\0", "\ud800", {"a": 1}, [[1]], [True]])
def test_no_item_takes(item, raw):
    with pytest.raises(AnswerError):
        ITEMS[item].clean(raw)


@pytest.mark.parametrize(
    ("item", "raws", "allowed"),
    [
        ("choice", [2, "1.5", "Same", [1]], "one of 1, 0, -1, 07, x, y"),
        ("multiple", ["1|4", "1,0", "1,2", "|"], "one or more of 1, 2, 3"),
        ("rating", [11, -1, "2.5", "²", "1_0"], "a whole number from 0 to 10"),
        ("vas", ["100.01", "nan", "1e999", "9" * 5000, "1/2"], "a number from 0 to 100"),
        ("number", ["1,000"], "thousands or decimals"),
        ("number", [10**400, 1e300], "a number"),
        ("date", ["2027-02-29", "03/04/2027", 20270304], "year-month-day"),
        ("text", ["a" * 10_001], "10,000 characters"),
    ],
)
def test_a_refusal_says_what_is_allowed(item, raws, allowed):
    for raw in raws:
        with pytest.raises(AnswerError, match=allowed):
            ITEMS[item].clean(raw)


@pytest.mark.parametrize(
    ("item", "value", "words"),
    [("choice", 0, "No"), ("multiple", [1, 3], "Oral; Patch"), ("vas", 0, "0"), ("number", 70.5, "70.5 kg")],
)
def test_describe(item, value, words):
    assert ITEMS[item].describe(value) == words


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(62.5, 0, "63"), (-62.5, 0, "-63"), (56.25, 1, "56.3"), (1.005, 2, "1.01"), (-0.04, 1, "0.0"), (100, 1, "100.0")],
)
def test_display_rounds_halves_away_from_zero(value, decimals, text):
    assert display(value, decimals) == text
