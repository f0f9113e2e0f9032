import csv

import pytest

HEADER = "id," + ",".join(f"q{number}" for number in range(1, 10)) + "\n"


def phq(*rows):
    return HEADER + "".join(f"{name},{','.join(answers)}\n" for name, answers in rows)


def totals(outcome):
    return [float(row["total"]) for row in outcome.rows]


@pytest.mark.parametrize("recode", ["1-4=0-3", "*:1=0,2=1,3=2,4=3", ":4..1=3..0"])
def test_values_are_recoded_all_at_once(score, recode):
    table = phq(("a", "111111111"), ("b", ["2.0", *"21431111"]))
    assert totals(score("phq9", table, "--recode", recode)) == [0, 7]


def test_an_items_own_recoding_wins_and_may_give_no_answer(score):
    table = phq(("a", ["ao02"] * 8 + ['"no, never"']), ("b", ["AO03"] * 8 + ["refused"]))
    outcome = score("phq9", table, "--recode", "AO01-AO04=0-3", "--recode", 'q9:"No, never"=0,refused=')
    assert [row["total"] for row in outcome.rows] == ["8.0000", ""]


def test_columns_are_joined_set_ignored_and_told_apart_by_number(score):
    table = 'first,last,q1,q1,"Mood, today",q3,q4,q5,q6,q7,q8\nAda,NA,3,1,2,0,0,0,0,0,\nBo,Li,3,0,0,0,0,0,0,0,2\n'
    options = ["--join", "name=first+last", "--ignore", "q1#3", "--map", '"Mood, today"=q2']
    outcome = score("phq9", table, *options, "--set", "q8=1", "--set", "q9=0", "--set", "site=Leeds, north")
    assert totals(outcome) == [4, 2]
    assert [(row["name"], row["site"]) for row in outcome.rows] == [("Ada", "Leeds, north"), ("Bo Li", "Leeds, north")]
    assert "first" not in outcome.rows[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--recode", "q11:1=0"], "column q11: This column is to be recoded"),
        (["--recode", "1-4=0-2"], "1-4 has 4 values, but 0-2 has 3"),
        (["--recode", "1=0,1.0=2"], "names the value '1.0' twice"),
        (["--ignore", "idd"], "column idd: This column is to be left out"),
        (["--join", "name=id+surname"], "column surname: This column is to be joined"),
    ],
)
def test_a_mapping_that_does_not_fit_is_refused(score, options, message):
    outcome = score("phq9", phq(("a", "0" * 9)), *options)
    assert outcome.status
    assert not outcome.out
    assert message in outcome.err


def test_the_same_mistake_in_many_rows_is_one_line(score):
    outcome = score("phq9", phq(*[(row, ["x" if row % 3 else "y", *"0" * 8]) for row in range(300)]))
    assert outcome.err.splitlines() == [
        "epro: The table has 300 problems.",
        "row 2, column q1, value 'y': The answer must be one of 0, 1, 2, 3. "
        "So 300 times in all: rows 2-301; 'x' (200), 'y' (100).",
    ]


def test_bad_rows_are_left_out_and_go_in_once_mended(score, tmp_path):
    bad = tmp_path / "bad.csv"
    table = phq(("a", "100000000"), ("=b", "x20000000"), ("c", "0000"), ("d", "300000000"))
    outcome = score("phq9", table, "--bad-rows", str(bad))
    assert totals(outcome) == [1, 3]
    assert "2 bad rows were left out" in outcome.err
    header, wrong, short = csv.reader(bad.read_text("utf-8-sig").splitlines())
    assert header[-3:] == ["q9", "epro_row", "epro_problem"]
    assert wrong == ["'=b", *"x20000000", "3", "q1: The answer must be one of 0, 1, 2, 3."]
    assert short[:6] == ["c", *"0000", "row 4"]

    mended = score("phq9", bad.read_text("utf-8").replace(",x,", ",1,").replace("c,", "c,1,1,0,0,0,"))
    assert totals(mended) == [3, 2]
    assert "epro_row" not in mended.out


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (phq(("a", "x" * 9)), "No row is left"),
        ("q1,q1\n1,1\n2,2\n", "2 columns have this name"),
        (phq(("a", "0" * 9), ('"b', "0" * 9), ("c", "0" * 9)), "quotation mark is not closed"),
    ],
)
def test_leaving_rows_out_does_not_hide_a_fault_of_the_whole_file(score, tmp_path, table, message):
    outcome = score("phq9", table, "--bad-rows", str(tmp_path / "bad.csv"))
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err
    assert not (tmp_path / "bad.csv").exists()


def test_bad_rows_never_overwrite_the_table(score, tmp_path):
    outcome = score("phq9", phq(("a", "0" * 9)), "--bad-rows", str(tmp_path / "answers.csv"))
    assert "names the table itself" in outcome.err
