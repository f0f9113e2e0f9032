"""The companion measures, against hand calculations."""

import pytest

from instruments import library
from instruments.flow import Flow
from instruments.scoring import score


def result(key, answers, name="total"):
    if isinstance(answers, list):
        answers = {f"q{number}": code for number, code in enumerate(answers, 1)}
    value, band, reason = score(library.load(key), answers)[name]
    assert bool(reason) == (value is None)
    return value, band


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([0] * 9, (0, "minimal")),
        ([1, 1, 1, 1, 0, 0, 0, 0, 0, 3], (4, "minimal")),  # the tenth is not scored
        ([1, 1, 1, 1, 0, 0, 0, 0, 1], (5, "mild")),
        ([1] * 9, (9, "mild")),
        ([2] + [1] * 8, (10, "moderate")),
        ([2] * 7 + [0, 0], (14, "moderate")),
        ([3] * 5 + [0] * 4, (15, "moderately_severe")),
        ([3] + [2] * 8, (19, "moderately_severe")),
        ([3, 3] + [2] * 7, (20, "severe")),
        ([3] * 9, (27, "severe")),
        ([3] * 8 + [None], (None, None)),
    ],
)
def test_phq9(codes, expected):
    assert result("phq9", codes) == expected


@pytest.mark.parametrize(
    ("answers", "asked"), [({"q1": 0, "q9": 0}, False), ({"q1": None, "q9": 1}, True), ({}, False)]
)
def test_phq9_asks_about_difficulty_only_after_a_symptom(answers, asked):
    assert (Flow(library.load("phq9"), answers).page_of("q10") is not None) == asked


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([1, 1, 1, 1, 1], (5, "little")),
        ([0, 6, 0, 0, 0], (6, "mild")),
        ([0, 1, 2, 3, 4], (10, "mild")),
        ([1, 1, 2, 3, 4], (11, "moderate")),
        ([4, 4, 4, 4, 4], (20, "moderate")),
        ([0, 0, 0, 0, 21], (21, "severe")),
        ([92, 0, 92, 0, 92], (276, "severe")),
        ([9, 9, None, 9, 9], (None, None)),
    ],
)
def test_midas(days, expected):
    answers = {f"q{number}": count for number, count in enumerate(days, 1)}
    assert result("midas", answers | {"qa": 30, "qb": 7}) == expected


@pytest.mark.parametrize(
    ("codes", "total"), [([0] * 15, 0), ([7] * 15, 105), ([*range(8), *range(7)], 28 + 21), ([7] * 14, None)]
)
def test_migraine_symptoms(codes, total):
    assert result("migraine_symptoms", codes) == (total, None)


@pytest.mark.parametrize(
    ("direction", "degree", "expected"),
    [
        (-1, 4, (-4, "worsened")),
        (-1, 1, (-1, "worsened")),
        (0, None, (0, "stable")),
        (0, 3, (0, "stable")),
        (1, 2, (2, "improved")),
        (1, None, (None, None)),
        (None, 2, (None, None)),
    ],
)
def test_pain_change(direction, degree, expected):
    assert result("pain_change", {"direction": direction, "degree": degree}, "change") == expected


@pytest.mark.parametrize(
    ("onset", "later", "improvement", "relief"),
    [(3, 0, 3, 1), (2, 1, 1, 1), (3, 2, 1, 0), (2, 3, -1, 0), (1, 0, 1, None), (3, None, None, None)],
)
def test_headache_diary(onset, later, improvement, relief):
    answers = {"pain_onset": onset, "pain_4h": later}
    assert [result("headache_diary", answers, name)[0] for name in ("improvement", "relief")] == [improvement, relief]
