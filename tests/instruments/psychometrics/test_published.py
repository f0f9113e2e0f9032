"""Public data sets with known results, which are not part of the project; and the papers' own summary rows."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest

from instruments import library
from instruments.psychometrics import change, components, groups
from instruments.psychometrics.agreement import icc
from instruments.psychometrics.build import build_report
from instruments.psychometrics.choices import Choices
from instruments.psychometrics.consistency import consistency
from instruments.psychometrics.distribution import weighted_percent
from instruments.psychometrics.graded import graded
from instruments.psychometrics.ordinal import ordinal
from instruments.psychometrics.reading import Columns, read_dataset
from instruments.psychometrics.sample import Sample
from instruments.tables import open_table
from instruments.tables.answers import AnswerTable


@pytest.fixture(scope="module")
def folder():
    path = Path(os.environ.get("EPRO_SAMPLES", "")) / "datasets"
    if not os.environ.get("EPRO_SAMPLES") or not path.is_dir():
        pytest.skip("EPRO_SAMPLES does not name a folder with the public data sets")
    return path


def numbers(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1)


def rounded(values, decimals):
    return [round(float(value), decimals) for value in values]


@pytest.fixture(scope="module")
def nhanes(folder):
    phq9, renames = library.load("phq9"), {f"DPQ0{item}0": f"q{item}" for item in range(1, 10)}
    with open_table(folder / "nhanes_dpq_2013_2016.csv", expected=phq9.questions, renames=renames) as table:
        names = ["RIAGENDR", "WTMEC2YR", "age20plus"]
        return read_dataset(AnswerTable(table, phq9, missing=["7", "9"]), Columns(variables=names, numbers=names), {})


def test_nhanes_scores(nhanes):
    report = build_report(nhanes, Choices(groups=("age20plus",), weight="WTMEC2YR"))
    total = report.summary["scores"]["total"]
    assert (total["n"], *rounded([total["mean"], total["sd"]], 5)) == (10506, 3.27727, 4.30851)
    assert round(total["alpha"], 6) == 0.836698
    assert list(total["bands"].values()) == [7841, 1739, 574, 240, 112]
    [weighted] = [table for table in report.sections[1].tables if table.id == "weighted.total"]
    assert weighted.rows[-1][weighted.headings.index("Moderate")].text == "8.1%"


def test_nhanes_weighted_prevalence(nhanes):
    sample = Sample.of(nhanes)
    total, weights, sex = sample.score("total"), sample.numbers("WTMEC2YR"), sample.numbers("RIAGENDR")
    adults = (sample.numbers("age20plus") == 1) & ~np.isnan(total)
    chosen = [adults, adults & (sex == 1), adults & (sex == 2)]
    assert rounded([weighted_percent(total[rows] >= 10, weights[rows]) for rows in chosen], 1) == [8.1, 5.5, 10.4]


@pytest.fixture(scope="module")
def bfi(folder):
    items = numbers(folder / "bfi.csv")[:, 1:26]
    reverse = [0, 8, 9, 10, 11, 21, 24]
    items[:, reverse] = 7 - items[:, reverse]
    return items


def test_bfi_reliability(bfi):
    found = [consistency(scale) for scale in np.split(bfi, 5, axis=1)]
    assert rounded([each.alpha for each in found], 4) == [0.7038, 0.7293, 0.7609, 0.8133, 0.6025]
    assert rounded(found[0].item_total, 4) == [0.3114, 0.5630, 0.5888, 0.3948, 0.4872]
    assert rounded(found[0].alpha_if_dropped, 4) == [0.7180, 0.6185, 0.6008, 0.6869, 0.6446]


def test_bfi_components(bfi):
    matrix = components.correlations(bfi)
    assert consistency(bfi).n == 2436
    assert rounded(components.eigenvalues(matrix)[:6], 4) == [5.1343, 2.7519, 2.1427, 1.8523, 1.5482, 1.0736]
    squares = (components.varimax(components.loadings(matrix, 5)) ** 2).sum(axis=0)
    assert rounded(squares, 4) == [3.1846, 3.1000, 2.6190, 2.3780, 2.1478]
    assert round(components.kmo(matrix), 4) == 0.8486


def test_graded_response_model_as_mirt_fits_it(folder):
    fit = graded(numbers(folder / "science_4items.csv"), [[1, 2, 3, 4]] * 4)
    mirt = [
        [1.041, 4.864, 2.640, -1.466],
        [1.226, 2.924, 0.901, -2.266],
        [2.296, 5.238, 2.216, -1.965],
        [1.095, 3.348, 0.992, -1.688],
    ]
    for item, (slope, *intercepts) in zip(fit.items, mirt, strict=True):
        assert [item.slope, *item.intercepts] == pytest.approx([slope, *intercepts], abs=0.01)
        assert list(item.thresholds) == pytest.approx([-each / slope for each in intercepts], abs=0.01)


def test_shrout_and_fleiss(folder):
    ratings = numbers(folder / "shrout_fleiss_1979.csv")
    assert rounded([icc(ratings, form).value for form in (1, 2, 3)], 2) == [0.17, 0.29, 0.71]


def test_housing(folder):
    with (folder / "housing.csv").open() as file:
        rows = [row for row in csv.DictReader(file) for _ in range(int(row["Freq"]))]
    levels = [("Infl", "Medium"), ("Infl", "High"), ("Type", "Apartment"), ("Type", "Atrium"), ("Type", "Terrace")]
    predictors = np.array([[row[name] == level for name, level in [*levels, ("Cont", "High")]] for row in rows], float)
    fit = ordinal(np.array([["Low", "Medium", "High"].index(row["Sat"]) for row in rows], float), predictors)
    assert rounded([each.value for each in fit.coefficients], 4) == [0.5664, 1.2888, -0.5724, -0.3662, -1.0910, 0.3603]
    assert round(fit.deviance, 3) == 3479.149


def test_mtsm_table_3():
    rows = [(57, 42.3, 16.4), (37, 32.6, 13.4), (26, 31.5, 13.9)]
    # The paper's means and SDs have one decimal, which leaves F uncertain by more than this.
    assert groups.anova([groups.Summary(*row) for row in rows]).f == pytest.approx(6.89, abs=0.05)


def test_ptss_table_7():
    assert round(change.response_mean(groups.Summary(64, 7.29, 19.56)), 2) == 0.37


def test_ppmq_table_7():
    assert round(change.paired_t(groups.Summary(96, 9.86, 26.26)).statistic, 2) == 3.68
