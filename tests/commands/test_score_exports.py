"""`epro score` on what REDCap exports, and on what epro does."""

from pathlib import Path

import pytest

from instruments import library
from instruments.formats import read_definitions

PAIN = Path(__file__).parents[1] / "instruments/formats/redcap/pain.csv"
NAMES = "record_id,weight,hurts,where___1,where____1,where___b,morning,evening,worst,added,summed,pain_complete"
LABELS = (
    '"Record ID",Weight,Complete?,"Does it hurt at the café?","Where? (choice=Head, neck or face)",'
    '"Where? (choice=Elsewhere)","Where? (choice=Back)","In the morning","In the evening","At its worst",Added,Summed,'
    "Complete?"
)


@pytest.fixture
def forms(tmp_path):
    for text, instrument in read_definitions(PAIN).definitions:
        (tmp_path / f"{instrument.key}.yaml").write_text(text, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize(
    "table",
    [
        f"{NAMES}\n1,70,1,1,1,0,2,3,7,99,99,2\n",
        f"{NAMES}\n1,70,TRUE,1,1,NA,2,3,7,99,99,2\n",
        # The labels 1 and 2 belong to the codes 2 and 3.
        f"{NAMES}\n1,70,Yes,Checked,Checked,Unchecked,1,2,7,99,99,Complete\n",
        f"{LABELS}\n1,70,Complete,Yes,Checked,Checked,Unchecked,1,2,7,99,99,Complete\n",
        f'{LABELS}\n1,70,Complete,Yes,"Head, neck or face",Elsewhere,,1,2,7,99,99,Complete\n',
        f"{LABELS}\n1,70,2,1,1,1,0,2,3,7,99,99,2\n",
    ],
)
def test_redcap_records_score_alike_as_codes_or_labels(score, forms, table):
    [row] = score(forms / "pain.yaml", table).rows
    assert (row["added"], row["summed"], row["notes"]) == ("5.0000", "6.0000", "")
    assert not [column for column in row if "where" in column.lower() or column == "Added"]


def test_a_bad_box_is_named(score, forms):
    status, out, err = score(forms / "pain.yaml", f"{NAMES}\n1,70,1,1,2,0,2,3,7,,,2\n")
    assert (status, out) == (1, "")
    assert "row 2, column where____1, value '2'" in err


def test_another_instruments_row_gets_no_score(score, forms):
    table = "record_id,redcap_repeat_instrument,where___1,evening,weight\n1,,,,70\n1,pain,0,2,70\n"
    other, own = score(forms / "pain.yaml", table).rows
    assert (other["weight"], other["summed"], own["summed"]) == ("70", "", "2.0000")
    assert "another instrument" in other["notes"]


def test_an_answer_outside_soft_limits_is_kept_with_a_warning(score, forms):
    status, _, err = score(forms / "about_you.yaml", "name,born,weight\nA,,300\n")
    assert status == 0
    assert "outside the usual limits, and are kept: weight" in err


def not_asked(*, baseline):
    parts = library.load("mtsm").parts
    return "|".join(item.id for part in parts if part.baseline is baseline for item in part.items)


def test_a_follow_up_is_joined_with_its_own_baseline_in_any_order(score):
    first, later = not_asked(baseline=False), not_asked(baseline=True)
    rows = [f"A,,,1,10,{later}", f"B,1,5,,,{first}", f"A,2,9,,,{first}", f"B,,,1,10,{later}", f"C,,,1,10,{later}"]
    scored = score("mtsm", "\n".join(["code,exp_a,imp_a,out_a,sat_a,not_asked", *rows])).rows
    whole = score("mtsm", "exp_a,imp_a,out_a,sat_a\n2,9,1,10\n1,5,1,10\n").rows
    a, b = (row["attribute_a"] for row in whole)
    assert a != b
    assert [row["attribute_a"] for row in scored] == [a, "", "", b, ""]
    assert "Awaits the follow-up" in scored[1]["notes"]
    assert "no baseline yet" in scored[4]["notes"]


def test_two_different_baselines_are_settled_by_date_or_refused(score):
    table = "code,exp_a,imp_a,out_a,sat_a,completed_on\nA,1,5,,,{}\nA,2,9,,,2027-01-01\nA,,,1,10,2027-03-01\n"
    [whole] = score("mtsm", "exp_a,imp_a,out_a,sat_a\n2,9,1,10\n").rows
    assert score("mtsm", table.format("2027-02-01")).rows[2]["attribute_a"] == whole["attribute_a"] != ""
    assert "row 4, column code" in score("mtsm", table.format("")).err


def test_not_asked_and_completed_on_are_honoured(score, tmp_path):
    (tmp_path / "own.yaml").write_text("""
format: 1
key: own
title: Own
parts:
  one: {title: One, items: [{id: since, type: date, text: Since}]}
  two: {title: Two, items: [{id: n, type: number, text: N}]}
scores:
  days: {title: Days, formula: "datediff(since, today, 'd')"}
  given: {title: Given, formula: count(n)}
""")
    table = "since,n,completed_on,not_asked\n2027-01-01,,2027-01-11,\n2027-01-01,,2027-01-21,n\n"
    rows = score(tmp_path / "own.yaml", table).rows
    assert [(row["days"], row["given"]) for row in rows] == [("10.0000", "0.0000"), ("20.0000", "")]
    assert score(tmp_path / "own.yaml", table, "--as-of", "2027-01-02").rows[1]["days"] == "1.0000"
    assert "so it was asked" in score(tmp_path / "own.yaml", table.replace(",,2027-01-21", ",4,2027-01-21")).err


@pytest.fixture
def work(tmp_path):
    path = tmp_path / "work.yaml"
    path.write_text("""
format: 1
key: work
title: Work
items:
  - {id: Work, text: "Trouble?", options: {0: "No", 9: Always}}
  - {id: work, text: "Hours lost?", type: number}
scores:
  both: {title: Both, formula: Work * 100 + work}
""")
    return path


def test_ids_that_differ_only_in_case_are_read_from_their_own_columns(score, work):
    assert [row["both"] for row in score(work, "work,Work\n2,9\n").rows] == ["902.0000"]
    assert "no column, so are unanswered: work." in score(work, "Work\n9\n").err


def test_an_export_of_several_versions_is_warned_of(score, work):
    table = "code,Work,work,not_asked,version\nA,8,1,,1\nB,9,2,,2\nC,0,3,,2\n"
    pooled = score(work, table.replace("A,8", "A,9"))
    assert (pooled.status, len(pooled.rows)) == (0, 3)
    assert "several versions (1 of version 1, 2 of version 2)" in pooled.err
    chosen = score(work, table, "--assume", "version=2")
    assert [(row["code"], row["both"]) for row in chosen.rows] == [("B", "902.0000"), ("C", "3.0000")]
    assert "not of version 2 were left out: 1." in chosen.err
    assert len(score(work, table.replace("A,8", "A,9"), "--assume", "version=all").rows) == 3
    assert len(score(work, table.replace("A,8,1,,1", "A,9,1,,2")).rows) == 3
