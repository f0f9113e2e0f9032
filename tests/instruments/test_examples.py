"""Worked rows, and the figures that each definition must carry."""

import csv
from pathlib import Path

import pytest

from instruments import library
from instruments.scoring import Result, score

ROWS = [
    pytest.param(path.stem, row, id=f"{path.stem}: {row['case']}")
    for path in sorted((Path(__file__).parent / "examples").glob("*.csv"))
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())
]
BASELINE = {f"exp_{a}": 3 for a in "abcdefghi"} | {f"imp_{a}": 50 for a in "abcdefghi"}
FOLLOW_UP = {f"out_{a}": 4 for a in "abcdefghi"} | {f"sat_{a}": 8 for a in "abcdefghi"}


def scored(key, answers, **options):
    return score(library.load(key), answers, **options)


def numbered(first, codes):
    return {f"q{number}": code for number, code in enumerate(codes, first)}


@pytest.mark.parametrize(("key", "row"), ROWS)
def test_worked_row(key, row):
    instrument = library.load(key)
    results = score(instrument, {name: item.clean(row[name]) for name, item in instrument.questions.items()})

    assert list(results) == [name[7:] for name in row if name.startswith("expect_") and not name.endswith("_band")]
    for name, result in results.items():
        expected = row[f"expect_{name}"]
        assert result.value == (pytest.approx(float(expected), abs=5e-5) if expected else None)
        assert result.band == (row.get(f"expect_{name}_band") or None)
        assert bool(result.reason) == (not expected)


@pytest.mark.parametrize("key", library.keys())
def test_a_built_in_file_is_named_after_its_key_and_states_its_rights(key):
    instrument = library.load(key)
    assert instrument.key == key
    assert instrument.rights.owner
    assert all(each.marks for each in instrument.scores.values())


@pytest.mark.parametrize("key", ["nothing", "../library/tsqm"])
def test_an_unknown_key_is_refused(key):
    with pytest.raises(KeyError):
        library.load(key)


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ({"q13": 3, "q14": 5}, 60),  # (2 + 4) of 10
        ({"q12": 4, "q13": 2}, 50),  # (3 + 1) of 8
        ({"q12": 4, "q13": None}, None),
    ],
)
def test_tsqm_global_satisfaction_uses_the_range_of_what_was_answered(answers, expected):
    assert scored("tsqm", answers)["global_satisfaction"].value == expected


@pytest.mark.parametrize(("gate", "expected"), [(0, 100), (1, 25), (None, 25)])
def test_tsqm_side_effects_follow_item_4(gate, expected):
    assert scored("tsqm", numbered(4, [gate, 2, 2, 2, 2]))["side_effects"].value == expected


def test_too_few_answers_give_a_reason():
    reason = "Needs at least 2 of its 3 questions; 1 was answered."
    assert scored("tsqm", {"q1": 7})["effectiveness"] == Result(None, None, reason)


@pytest.mark.parametrize(
    ("codes", "value", "band"),
    [
        ([0, 9, 0, 9, 0], 0, "none"),
        ([1, 0, 0, 0, 0], 5, "low"),
        ([1, 1, 9, 0, 0], 10, "medium"),
        ([4, 3, 0, 0, 0, 0, 0, 0], 21.875, "medium"),
        ([4, 4, 0, 0, 0, 0, 0, 0, 0], 200 / 9, "high"),
        ([4, 4, 4, 4], None, None),
    ],
)
def test_mtbq_bands_at_their_edges(codes, value, band):
    answers = dict(zip(library.load("mtbq").items, codes, strict=False))
    assert scored("mtbq", answers)["global_score"][:2] == (value, band)


def test_ptss_scores_only_what_its_modules_asked():
    answers = numbered(7, [3] * 5) | numbered(12, [1, 1, 1, 1, 1]) | numbered(46, [1, 1, 1])

    alone = scored("ptss", answers, parts=["medical_care"])
    assert list(alone) == ["medical_care"]
    assert alone["medical_care"].value is None
    assert "How satisfied you are" in alone["medical_care"].reason
    # Seven at 100, and the negative statement at 0.
    assert scored("ptss", answers, parts=["medical_care", "satisfaction"])["medical_care"].value == 87.5


def test_mtsm_scores_its_two_visits_together():
    # (5 / 8 × 100 × 0.8 + 0.2 × 50) / 10 × 8
    results = scored("mtsm", BASELINE | FOLLOW_UP)
    assert [results[name].value for name in ("attribute_a", "total_sum", "total")] == [48, 432, 48]


@pytest.mark.parametrize("parts", [["expectations", "importance"], None])
def test_mtsm_baseline_awaits_the_follow_up(parts):
    assert scored("mtsm", BASELINE, parts=parts)["total"] == Result(None, None, "Awaits the follow-up.")


@pytest.mark.parametrize("parts", [["outcomes", "satisfaction"], None])
def test_mtsm_follow_up_alone_says_there_is_no_baseline(parts):
    results = scored("mtsm", FOLLOW_UP, parts=parts)
    assert results["total"].value is None
    assert "no baseline" in results["total"].reason
    assert results["raw_satisfaction"].value == 8


def test_mtsm_names_the_answer_that_is_missing():
    results = scored("mtsm", BASELINE | FOLLOW_UP | {"imp_c": None})
    assert results["attribute_c"].reason == "Cannot be worked out: imp_c has no answer."
    assert results["total"].reason == "Needs all 9 of its scores; 8 could be worked out."


def test_reliable_change_comes_from_the_reference_sample():
    # 1.96 × 1.41421 × 20.4 × 0.34641
    assert library.load("tsqm").scores["effectiveness"].threshold == pytest.approx(19.588, abs=1e-3)


def test_ppmq_changes_its_time_frame_after_the_baseline():
    ppmq = library.load("ppmq")
    assert "before" in ppmq.reminder_for(ppmq.parts[0], follow_up=False)
    assert "three months" in ppmq.reminder_for(ppmq.parts[0], follow_up=True)
    assert "three months" in ppmq.introduction_for(follow_up=True)


@pytest.mark.parametrize("variant", ["tsqm9", "tsqm_vas"])
def test_tsqm_variants_keep_its_wording(variant):
    original = library.load("tsqm").items
    assert all(item.text == original[name].text for name, item in library.load(variant).items.items())
