"""Data simulated from known parameters give them back."""

import numpy as np
import pytest
from scipy.special import expit

from instruments import library
from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.choices import Choices
from instruments.psychometrics.dataset import Dataset
from instruments.psychometrics.graded import GradedItem, graded
from instruments.psychometrics.sections import weights

SLOPES = np.array([0.8, 1.2, 1.6, 2.0, 2.5, -1.0])
THRESHOLDS = np.array([-1.2, 0.1, 1.3])


def test_graded_response_model_with_missing_answers_and_an_unreversed_item():
    random = np.random.default_rng(1)
    trait = random.normal(size=(8000, 1, 1))
    above = expit(SLOPES[:, None] * trait - np.abs(SLOPES[:, None]) * THRESHOLDS)
    answers = (random.random((8000, 6, 1)) < above).sum(axis=2).astype(float)
    answers[random.random(answers.shape) < 0.1] = np.nan
    fit = graded(answers, [[0, 1, 2, 3]] * 6)
    for item, slope in zip(fit.items, SLOPES, strict=True):
        assert 0.02 < item.slope_error < 0.1
        assert item.slope == pytest.approx(slope, abs=3 * item.slope_error)
        assert item.thresholds == pytest.approx(np.sign(slope) * THRESHOLDS, abs=0.15)


def test_a_two_category_item_at_its_threshold():
    item, at = GradedItem(2.0, np.array([-1.0])), np.array([0.5])
    assert item.curves(at).ravel() == pytest.approx([0.5, 0.5])
    assert item.information(at) == pytest.approx([2.0**2 * 0.5 * 0.5])


@pytest.mark.parametrize("outcome_weight", [0.8, 0.45])
def test_the_mtsm_weights(outcome_weight):
    random, dataset = np.random.default_rng(2), Dataset(library.load("mtsm"))
    for person in range(600):
        expected, outcome = random.integers(1, 6, (2, 9))
        importance = random.integers(0, 101, 9)
        modified = outcome_weight * (outcome - expected + 4) * 12.5 + (1 - outcome_weight) * importance
        satisfaction = np.clip(np.round(modified / 10 + random.normal(0, 0.7, 9)), 0, 10).astype(int)
        parts = {"exp": expected, "imp": importance, "out": outcome, "sat": satisfaction}
        answers = {
            f"{part}_{letter}": int(row[at]) for part, row in parts.items() for at, letter in enumerate("abcdefghi")
        }
        dataset.add(participant=str(person), answers=answers, scores={})
    first, second = next(weights.blocks(Analysis(dataset, Choices()))).rows
    assert [first[2].value, second[2].value] == pytest.approx([outcome_weight, 1 - outcome_weight], abs=0.01)
    assert 0.002 < first[2].interval[1] - first[2].value < 0.02
    assert [first[3].value, second[3].value] == [0.8, 0.2]
