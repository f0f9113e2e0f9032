"""The report as a whole: which rows and values each table counts."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from instruments import library
from instruments.flow import Flow
from instruments.loader import load_file
from instruments.psychometrics.build import build_report
from instruments.psychometrics.choices import Choices, Stable
from instruments.psychometrics.dataset import Dataset, Variable
from instruments.psychometrics.report import Report
from instruments.psychometrics.text import as_text
from instruments.scoring import score

pytestmark = pytest.mark.filterwarnings("error")

SMALL = np.genfromtxt(Path(__file__).with_name("small.csv"), delimiter=",", names=True)
VARIABLES = [Variable("arm", "Arm", "category"), Variable("z", "Measure"), Variable("g", "Anchor")]
EVERYTHING = Choices(
    main="first",
    follow_up="last",
    arm="arm",
    groups=("arm",),
    characteristics=("z", "g"),
    covariates=("arm",),
    measures=("z",),
    anchor="g",
    stable=Stable(low=2, high=2),
)


def dataset_of(instrument, rows):
    dataset = Dataset(instrument, variables=VARIABLES)
    for place, row in enumerate(rows):
        answers = Flow(instrument, dict.fromkeys(instrument.questions) | row["answers"]).answers
        scores = {name: result.value for name, result in score(instrument, answers).items()}
        dataset.add(**{"participant": str(place)} | row | {"answers": answers, "scores": scores})
    return dataset


def report_of(key, *answers, **choices):
    return build_report(dataset_of(library.load(key), [{"answers": each} for each in answers]), Choices(**choices))


def tables(report):
    return {table.id: table for section in report.sections for table in section.tables}


def cell(table, row, heading):
    return table.rows[row][table.headings.index(heading)]


def definition(tmp_path, body):
    path = tmp_path / "own.yaml"
    path.write_text(f"format: 1\nkey: own\ntitle: Own\n{body}")
    return load_file(path)


def random_rows(instrument, people):
    chance = random.Random(4)

    def answer(item):
        code = chance.choice(item.options).code if item.options else chance.randint(0, 10)
        return [code] if item.type == "multiple" else code

    return [
        {
            "participant": str(person),
            "timepoint": timepoint,
            "answers": {name: answer(item) for name, item in instrument.questions.items()},
            "values": {"arm": "ab"[person % 2], "z": chance.random(), "g": chance.randint(1, 3)},
        }
        for person in range(people)
        for timepoint in ("first", "last")
    ]


@pytest.mark.parametrize("key", library.keys())
@pytest.mark.parametrize("people", [0, 1, 12])
def test_any_instrument_with_few_rows_gives_a_whole_report(key, people):
    dataset = dataset_of(library.load(key), random_rows(library.load(key), people))
    report = build_report(dataset, EVERYTHING, second=dataset)
    assert Report.from_data(json.loads(json.dumps(report.as_data(), allow_nan=False))) == report
    assert " nan" not in as_text(report).lower()
    for table in tables(report).values():
        assert table.missing
        assert bool(table.reason) != bool(table.rows)
        assert all(len(row) == len(table.headings) for row in table.rows)


def test_the_order_of_rows_changes_nothing_and_one_answer_changes_the_digest():
    instrument = library.load("tsqm9")
    rows = random_rows(instrument, 20)
    report = build_report(dataset_of(instrument, rows), EVERYTHING)
    assert build_report(dataset_of(instrument, rows[::-1]), EVERYTHING) == report
    rows[5]["answers"]["q1"] = rows[5]["answers"]["q1"] % 7 + 1
    assert build_report(dataset_of(instrument, rows), EVERYTHING).provenance.digest != report.provenance.digest


def test_a_fixed_score_is_in_the_distribution_but_not_in_alpha_and_skipped_is_not_missing():
    bothered = [{"q4": 1} | dict.fromkeys(["q5", "q6", "q7", "q8"], code) for code in (1, 2, 3)]
    report = report_of("tsqm", *bothered, {"q4": 0}, {"q4": 1})
    found = report.summary["scores"]["side_effects"]
    assert (found["n"], found["mean"], found["ceiling_percent"], found["alpha_n"]) == (4, 43.75, 25, 3)
    missing = tables(report)["missing"]
    assert [cell(missing, 4, heading).text for heading in ("Shown", "Skipped", "Missing")] == ["4", "1", "25.0%"]


def test_does_not_apply_counts_as_its_value_and_the_papers_bands_stand_beside_ours():
    items = library.load("mtbq").questions
    report = report_of("mtbq", *(dict.fromkeys(items, code) for code in (9, 9, 4)))
    assert report.summary["items"]["q1"]["mean"] == pytest.approx(4 / 3)
    assert cell(tables(report)["missing"], 0, "Does not apply").flag
    assert [cell(tables(report)["bands.global_score"], 0, heading).value for heading in ("n", "Paper: n")] == [2, 308]


def test_an_item_with_no_variance_spoils_only_its_own_tables():
    rows = [row["answers"] | {"q2": 3} for row in random_rows(library.load("tsqm9"), 10)]
    report = report_of("tsqm9", *rows)
    assert tables(report)["item_total.effectiveness"].reason == "There is no variance in q2."
    assert tables(report)["item_total.convenience"].rows
    assert report.summary["scores"]["effectiveness"]["alpha"] is report.summary["eigenvalues"] is None


def test_without_an_anchor_nobody_is_taken_to_be_stable_unless_asked():
    dataset = dataset_of(library.load("tsqm9"), random_rows(library.load("tsqm9"), 6))
    for asked in (False, True):
        choices = Choices(main="first", follow_up="last", retest_without_anchor=asked)
        assert ("retest" in tables(build_report(dataset, choices))) is asked


def test_parts_that_feed_formulas_each_get_an_alpha():
    rows = [row["answers"] for row in random_rows(library.load("mtsm"), 6)]
    assert [row[1].value for row in tables(report_of("mtsm", *rows))["part_alpha"].rows] == [9, 9, 9, 9]


def test_leaving_out_questionnaires_with_seven_tenths_missing():
    items = list(library.load("mtbq").questions)
    rows = [dict.fromkeys(items[:answered], 1) for answered in (3, 4, 10)]
    assert [report_of("mtbq", *rows, leave_out_incomplete=each).n for each in (False, True)] == [3, 2]


@pytest.mark.parametrize("rule", ["sum: [a1, a2, a3]\n    reverse: [a3]", "formula: (a1 + a2 + (6 - a3)) * 2"])
def test_reversed_items_and_multitrait_scaling(tmp_path, rule):
    names = ["a1", "a2", "a3", "b1", "b2", "b3"]
    items = "".join(f"  - {{id: {name}, text: T, type: rating, min: 1, max: 5}}\n" for name in names)
    scores = (
        f"  a:\n    title: A\n    {rule}\n  b: {{title: B, sum: [b1, b2, b3]}}\n  c: {{title: C, formula: a1 * b1}}\n"
    )
    rows = [{"answers": {name: int(row[name]) for name in names} | {"a3": 6 - int(row["a3"])}} for row in SMALL]
    report = build_report(dataset_of(definition(tmp_path, f"items:\n{items}scores:\n{scores}"), rows), Choices())
    # c(psych::alpha(d[1:3])$total$raw_alpha, cor(a3, a1 + a2), cor(a3, b1 + b2 + b3))
    found = [report.summary["scores"]["a"]["alpha"], *(each.value for each in tables(report)["item_scale"].rows[2][1:])]
    assert found == pytest.approx([0.746237, 0.527657, 0.149292], rel=1e-4)
    assert report.summary["scores"]["c"]["alpha"] is None


def test_retest_and_responsiveness_pair_each_patient_with_themselves(tmp_path):
    body = "items:\n  - {id: q, text: T, type: number}\nscores:\n  total: {title: Total, sum: [q]}\n"
    rows = [
        {"participant": str(place), "timepoint": timepoint, "answers": {"q": float(row[column])}, "values": values}
        for place, row in enumerate(SMALL)
        for timepoint, column, values in [
            ("first", "x", {"arm": "ab"[int(row["h"])], "z": row["z"]}),
            ("last", "y", {"g": row["g"], "z": row["a1"]}),
        ]
    ]
    rows += [rows[0] | {"participant": "no follow-up"}, *(row | {"participant": "twice"} for row in rows[:3])]
    random.Random(5).shuffle(rows)
    report = build_report(dataset_of(definition(tmp_path, body), rows), EVERYTHING)
    found = tables(report)
    figures = [
        cell(found["retest"], 0, "ICC(2,1) (95% CI)"),  # psych::ICC(cbind(x, y)[g == 2, ], lmer=FALSE)$results[2, 2]
        cell(found["change.anchor"], 2, "SRM"),  # mean((y - x)[g == 3]) / sd((y - x)[g == 3])
        cell(found["arm_effect"], 0, "Difference (95% CI)"),  # coef(lm(y - x ~ h + x))[2]
        cell(found["change_on_measures"], 0, "Coefficient (95% CI)"),  # coef(lm(scale(y - x) ~ scale(a1 - z)))[2]
        found["change_on_measures"].rows[0][-2],  # coef(lm(scale(y - x) ~ scale(a1 - z) + h))[2]
    ]
    assert [each.value for each in figures] == pytest.approx(
        [0.638572, 0.654469, 0.758374, 0.0186249, 0.0194753], rel=1e-4
    )
    assert report.notes[-1].endswith("tables: 1.")
