import csv
import random
from pathlib import Path

import pytest

from instruments import library, scoring

EXAMPLES = Path(__file__).parents[1] / "instruments" / "examples"
CLEAN = "code,q1,q2,q3,q4\n001017,5,6,4,0\n"
OWN = """\
format: 1
key: own
title: A definition of one's own
attributes:
  sex: {label: Sex}
items:
  - {id: born, type: date, text: Born}
  - {id: weight, type: number, text: Weight}
  - {id: births, type: number, text: Births, show_if: sex = "f"}
scores:
  age: {title: Age, formula: 'rounddown(datediff(born, today, "y"))'}
  twice: {title: Twice, formula: weight * 2}
  children: {title: Children, formula: births}
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.yaml").write_text(OWN)
    return tmp_path / "own.yaml"


@pytest.mark.parametrize("key", ["mtbq", "mtbq13", "mtsm", "ppmq", "ptss", "tsqm", "tsqm9", "tsqm_vas"])
def test_every_worked_example(score, key):
    path = EXAMPLES / f"{key}.csv"
    rows = score(key, path).rows
    assert len(rows) == len(path.read_text().splitlines()) - 1
    for row in rows:
        expected = {name.removeprefix("expect_"): value for name, value in row.items() if name.startswith("expect_")}
        assert expected
        for name, value in expected.items():
            wanted = f"{float(value):.4f}" if value and not name.endswith("_band") else value
            assert row[name] == wanted, (row["case"], name)


def test_the_output_has_the_other_columns_then_scores_bands_and_notes(score):
    done = score("mtbq", "code,q1,q2,q4,Global Score,q5,q6,Notes\n001017,1,1,0,99,0,9,=1+1\n1017,1,,,,,,-3\n")
    assert done.out.splitlines() == [
        "code,original_notes,global_score,global_score_band,notes",
        "001017,'=1+1,10.0000,medium,",
        "1017,-3,,,global_score: Needs at least 5 of its 10 questions; 1 was answered.",
    ]
    assert "no column, so are unanswered: q7, q8, q11, q12, q13." in done.err
    assert "computed afresh: Global Score." in done.err


@pytest.mark.parametrize(
    "table",
    [
        "Spring survey\n\ncode; Q1 ;Q2;Q3;Q4\n001017;5,0;6.0;+4;0,00\n",
        "code,q1,q2,q3,q4,q5,q9\n001017,satisfied,Very  Satisfied,4 - Somewhat satisfied,No,NA,.\n",
    ],
)
def test_answers_written_another_way_score_the_same(score, table):
    assert score("tsqm", table).rows == score("tsqm", CLEAN).rows
    assert score("tsqm", table).rows[0]["effectiveness"] == "66.6667"


def test_every_bad_cell_is_listed_and_no_table_printed(score):
    done = score("tsqm", "A,q2,q4\n" + "1,1,1\n" * 410 + "8,2.5,1\n1,1\n1,1,maybe\n", "--map", "a=q1")
    assert (done.status, done.out) == (1, "")
    assert done.err.splitlines() == [
        "epro: The table has 4 problems.",
        "row 412, column A, value '8': The answer must be one of 1, 2, 3, 4, 5, 6, 7.",
        "row 412, column q2, value '2.5': The answer must be one of 1, 2, 3, 4, 5, 6, 7.",
        "row 413: The row has 2 cells, but the header has 3. Complete the row or remove it.",
        "row 414, column q4, value 'maybe': The answer must be one of 1, 0.",
    ]


def test_a_bad_cell_is_found_in_an_unscored_item_and_each_time_that_it_repeats(score):
    done = score("ptss", "q1,q7\n1,3\n6,3\n6,3\n")
    assert [line[:17] for line in done.err.splitlines()[1:]] == ["row 3, column q1,", "row 4, column q1,"]


def test_hidden_answers_are_ignored_with_a_note(score):
    shown, hidden = score("tsqm", "q4,q5,q6,q7,q8\n1,1,1,1,\n0,1,1,1,\n").rows
    assert (shown["side_effects"], hidden["side_effects"]) == ("0.0000", "100.0000")
    assert "Ignored" not in shown["notes"]
    assert hidden["notes"].endswith("Ignored, as the skip logic leaves them out: q5, q6, q7.")


@pytest.mark.parametrize("ticks", ["1|3", "3 | 1", "1;3", '"1,3"', "1.0|3.0"])
def test_ticked_boxes(score, ticks):
    [row] = score("ptss", f"route,q25,q27,q30\n{ticks},1,1,1\n").rows
    assert "leaves them out: q27." in row["notes"]


def test_a_missing_code_wins_over_a_valid_one_with_a_warning(score):
    table = "q1,q2,q4,q5,q6,q7,q8\n1,1,1,1,1,9.0,-8\n"
    assert score("mtbq", table, "--missing", "-8,-7").rows[0]["global_score"] == "20.8333"
    done = score("mtbq", table, "--missing", "-8,9")
    assert done.rows[0]["global_score"] == "25.0000"
    assert "is also a valid answer to q1" in done.err


def test_a_baseline_alone_awaits_its_follow_up(score):
    [row] = score("mtsm", "exp_a,imp_a\n3,50\n").rows
    assert "follow-up" in row["notes"]


def test_a_definition_file_with_dates_and_an_attribute(score, own):
    table = "sex;born;weight;births\nf;03/04/2000;72,5;2\nm;03/04/2000;1.234,5;2\n"
    assert "--date-order dmy" in score(own, table).err
    rows = score(own, table, "--date-order", "dmy", "--as-of", "2027-03-20").rows
    assert [(row["age"], row["twice"], row["children"]) for row in rows] == [
        ("26.0000", "145.0000", "2.0000"),
        ("26.0000", "2469.0000", ""),
    ]
    assert score(own, table, "--date-order", "mdy", "--as-of", "2027-03-20").rows[0]["age"] == "27.0000"
    assert "could be 1.234 or 1234" in score(own, 'weight\n"1,234"\n').err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tsqm", "a,b\n1,2\n"], "No column is named after an item of TSQM"),
        (["tsqm", "a,b\n1,2\n"], "add --map COLUMN=ITEM"),
        (["tsqm", Path("absent.csv")], "absent.csv: No such file"),
        (["tsqn", CLEAN], "neither a definition file nor one of the instruments"),
        (["tsqm", CLEAN, "--map", "q1=q99"], "TSQM has no item 'q99'"),
        (["tsqm", CLEAN, "--map", "other=q9"], "column other: This column is to be renamed"),
        (["tsqm", CLEAN, "--map", "q1=q2"], "2 columns have this name"),
        (["tsqm", CLEAN, "--map", "q1"], "COLUMN=ITEM"),
        (["tsqm", CLEAN, "--as-of", "03/04/2027"], "a date like 2027-04-25"),
        (["mtbq", "q1\nN/A\n"], "could be no answer, or 9"),
    ],
)
def test_refusals_name_their_cause(score, arguments, message):
    done = score(*arguments)
    assert (done.status > 0, done.out) == (True, "")
    assert message in done.err


@pytest.mark.parametrize("key", ["tsqm", "ptss", "mtbq"])
def test_remembering_earlier_rows_never_changes_a_score(score, tmp_path, key):
    """Each row differs from the last in one cell, so a score remembered by too few of its cells would go stale."""
    instrument, chance = library.load(key), random.Random(1)
    items = [item for item in instrument.questions.values() if item.type != "multiple"]
    responses = [{item.id: item.options[0].code for item in items}]
    for item in chance.choices(items, k=400):
        responses.append(responses[-1] | {item.id: chance.choice([None, *item.codes.values()])})
    with (tmp_path / "walk.csv").open("w", newline="") as file:
        csv.writer(file).writerows([responses[0], *(each.values() for each in responses)])
    for row, answers in zip(score(key, tmp_path / "walk.csv").rows, responses, strict=True):
        for name, result in scoring.score(instrument, answers).items():
            assert (float(row[name]) if row[name] else None) == pytest.approx(result.value, abs=1e-4)
