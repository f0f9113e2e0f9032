"""`epro score` on tables that could be read in two ways. Every expected score is worked out by hand."""

from pathlib import Path

import pytest

CASES = Path(__file__).parent / "tables"
NIGHTS, KNEES = CASES / "numeric-labels/nights.yaml", CASES / "bracketed-headers/knees.yaml"
ACHES = CASES / "multi-select-forms/aches.yaml"
NINE = ",".join(f"q{number}" for number in range(1, 10))
WALKS = """
format: 1
key: walks
title: Walks
items:
  - {id: steps, type: number, whole: true, text: Steps}
  - {id: metres, type: number, text: Metres}
  - {id: falls, type: number, whole: true, min: 0, max: 50, text: Falls}
scores:
  sum: {title: Sum, formula: "sum(steps, metres, falls)"}
"""


def column(outcome, name):
    return [float(row[name]) if row[name] else None for row in outcome.rows]


def options_offered(outcome):
    assert (outcome.status, outcome.out) == (1, "")
    return [line.split()[1] for line in outcome.err.splitlines() if line.startswith("  --assume")]


def digits(header, *rows):
    return "\n".join([header, *(",".join(row) for row in rows)])


@pytest.fixture
def define(tmp_path):
    def write(text):
        (tmp_path / "own.yaml").write_text(text)
        return tmp_path / "own.yaml"

    return write


def test_a_column_is_all_labels_or_all_codes(score):
    assert column(score(NIGHTS, CASES / "numeric-labels/labels.csv"), "times") == [0, 1, 2, 3, 4]
    assert column(score(NIGHTS, "wakes\n1\n2.0\n5\n"), "times") == [0, 1, 4]
    assert column(score(NIGHTS, "wakes\nnone\n2.0\n"), "times") == [0, 2]


@pytest.mark.parametrize("table", ["wakes\n1\n3\n", "How many times did you get up last night?\n1\n3\n"])
def test_where_codes_and_labels_both_fit_it_is_asked(score, table):
    assert options_offered(score(NIGHTS, table)) == ["values=codes", "values=labels"]
    assert column(score(NIGHTS, table, "--assume", "values=codes"), "times") == [0, 2]
    assert column(score(NIGHTS, table, "--assume", "Values=Labels"), "times") == [1, 3]
    assert "does not settle values. Choose codes or labels." in score(NIGHTS, table, "--assume", "values=x").err


def test_an_assumption_that_nothing_needs_is_pointed_out(score):
    assert "changed nothing for valeus" in score(NIGHTS, "wakes\n5\n", "--assume", "valeus=codes").err


def test_words_in_brackets_tell_columns_apart(score):
    [row] = score(KNEES, CASES / "bracketed-headers/answers.csv").rows
    assert (row["left"], row["right"]) == ("1.0000", "9.0000")
    [row] = score(KNEES, "id,KNEE PAIN [Right]:\na,9\n").rows
    assert (row["left"], row["right"]) == ("", "9.0000")


@pytest.mark.parametrize("header", ["Knee pain [R],Knee pain [L]", "Knee pain [a],Hip pain [b]"])
def test_other_words_in_brackets_are_never_matched_by_position(score, header):
    assert "No column is named after an item" in score(KNEES, f"{header}\n9,1\n").err


def test_columns_with_one_heading_are_asked(score):
    assert options_offered(score(KNEES, "Knee pain,Knee pain\n9,1\n")) == ["same-headings=in-order"]


def test_numbering_that_does_not_fit_the_ids_is_asked(score):
    file = CASES / "shifted-codes-and-numbering/mtbq_1_to_10.csv"
    assert options_offered(score("mtbq", file)) == ["numbering=in-order", "numbering=by-name"]
    [row] = score("mtbq", file, "--assume", "numbering=in-order").rows
    assert row == {"code": "A", "global_score": "30.0000", "global_score_band": "high", "notes": ""}
    assert column(score("mtbq", file, "--assume", "numbering=by-name"), "global_score") == [0]


@pytest.mark.parametrize(
    "names",
    [
        [f"Q{number}" for number in range(2, 11)],
        [f"q{number}" for number in range(9)],
        [f"Q{number}" for number in (1, 2, 4, 5, 8, 9, 12, 13, 14)],
        [f"mood/q{number}" for number in range(2, 11)],
        [f"Q7_{number}" for number in range(1, 10)],
        [f"DPQ0{number}0" for number in range(1, 10)],
        [f"G01Q02[SQ00{number}]" for number in range(1, 10)],
        [f"G0{number // 5 + 1}Q0{number}. A question" for number in range(1, 10)],
    ],
)
def test_other_runs_of_nine_columns_may_be_read_in_order(score, names):
    table = digits(",".join(names), "301000002")
    assert "numbering=in-order" in options_offered(score("phq9", table))
    assert column(score("phq9", table, "--assume", "numbering=in-order"), "total") == [6]


@pytest.mark.parametrize(
    ("key", "numbers"), [("mtbq", range(1, 14)), ("tsqm9", range(1, 15)), ("phq9", [*range(1, 10), 11])]
)
def test_columns_beyond_the_items_raise_no_question(score, key, numbers):
    assert score(key, digits(",".join(f"q{number}" for number in numbers), "1" * len(numbers))).status == 0


def test_codes_that_look_shifted_are_asked_in_place_of_each_cell(score):
    file = CASES / "shifted-codes-and-numbering/phq_1_to_4.csv"
    asked = score("phq9", file)
    assert options_offered(asked) == ["codes=shifted", "codes=as-written"]
    assert "look shifted" in asked.err
    assert "problems" not in score("phq9", digits(NINE, *["444111222"] * 5)).err
    assert column(score("phq9", file, "--assume", "codes=shifted"), "total") == [0, 7]
    assert "row 3, column q4, value '4'" in score("phq9", file, "--assume", "codes=as-written").err


def test_with_every_value_valid_the_evidence_decides(score):
    assert "shifted" not in score("phq9", digits(NINE, "122313211")).err
    assert "shifted" not in score("phq9", digits(NINE, *["122313211"] * 9, "122313210")).err
    few = score("phq9", digits(NINE, "111111111", "122313211"))
    assert column(few, "total") == [9, 16]
    assert "look shifted" in few.err
    assert "codes=shifted" in options_offered(score("phq9", digits(NINE, *["122313211"] * 5)))


def test_codes_counted_from_nought_and_a_does_not_apply_counted_with_the_rest(score):
    table = digits("q1,q2,q3", "066", "333")
    assert column(score("tsqm9", table, "--assume", "codes:q1=shifted"), "effectiveness") == [66.6667, 50]
    table = digits("q1,q2,q4,q5,q6,q7", "511116")
    assert column(score("mtbq", table, "--assume", "codes=shifted"), "global_score") == [16.6667]


def test_one_shifted_column_among_sound_ones(score):
    table = digits(NINE, "400000000", "410000000", "400000001", "100000000")
    assert "The codes in q1 look shifted" in score("phq9", table).err
    assert column(score("phq9", table, "--assume", "codes=shifted"), "total") == [3, 4, 4, 0]


def test_leaving_a_row_out_does_not_change_how_the_rest_are_read(score, tmp_path):
    table, bad = digits(NINE, "111111112", "4x1111111"), ["--bad-rows", str(tmp_path / "bad.csv")]
    asked = score("phq9", table, *bad)
    assert options_offered(asked)
    assert column(score("phq9", table, *bad, "--assume", "codes=shifted"), "total") == [1]


def test_percentages(score, define):
    assert column(score("tsqm_vas", CASES / "percent-cells/answers.xlsx"), "effectiveness") == [70]
    assert column(score("tsqm_vas", 'q1,q2,q3\n70%,"80,5 %",59.5\n'), "effectiveness") == [70]
    assert score("phq9", "q1\n2%\n").status == 1
    assert options_offered(score(define(WALKS), "metres\n70%\n")) == ["percent=as-shown", "percent=fraction"]
    assert column(score(define(WALKS), "metres\n70%\n", "--assume", "percent=fraction"), "sum") == [0.7]


@pytest.mark.parametrize("row", ["0.5,1,0.6", "70%,80%,0.6"])
def test_percentages_that_have_lost_their_format_are_asked(score, row):
    table = f"q1,q2,q3\n{row}\n0,0.3,0\n"
    assert options_offered(score("tsqm_vas", table)) == ["fractions=percent", "fractions=as-written"]
    assert column(score("tsqm_vas", table, "--assume", "fractions=percent"), "effectiveness") == [70, 10]


@pytest.mark.parametrize(
    ("table", "key", "thousands"),
    [
        ("steps\n10.000\n950\n7.512\n", "point", [10_000, 950, 7512]),
        ('steps\n"1,000"\n"1,500"\n', "comma", [1000, 1500]),
        ("id;steps\na;1,000\n", "comma", [1000]),
        ("metres\n1.234\n7.500\n", "point", [1234, 7500]),
    ],
)
def test_a_mark_that_may_group_thousands_is_asked(score, define, table, key, thousands):
    assert options_offered(score(define(WALKS), table)) == [f"{key}=thousands", f"{key}=decimal"]
    assert column(score(define(WALKS), table, "--assume", f"{key}=thousands"), "sum") == thousands


def test_three_decimals_are_not_asked_where_the_table_shows_them_to_be_so(score, define):
    assert column(score(define(WALKS), "falls,metres\n2.000,7.500\n0.000,0.125\n"), "sum") == [9.5, 0.125]
    assert column(score(define(WALKS), "metres\n1.234\n"), "sum") == [1.234]
    assert options_offered(score(define(WALKS), "falls\n1.000\n3\n"))


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#¡VALOR!", "Err:502"])
def test_a_spreadsheets_error_is_refused_by_cell(score, error):
    assert f"row 2, column q2, value '{error}': This is a spreadsheet's error" in score("phq9", f"q1,q2\n0,{error}").err
    assert score("phq9", f"q1,q2\n0,{error}", "--missing", error).status == 0


def test_not_available_is_no_answer_with_a_warning(score):
    outcome = score("phq9", digits(NINE, "000000001", ["#N/A", *"00000001"], ["#N/A", *"00000001"]))
    assert column(outcome, "total") == [1, None, None]
    assert "#N/A was read as no answer to q1: rows 3-4." in outcome.err


def test_answers_outside_soft_limits_are_named_by_row(score, define):
    soft = define(WALKS.replace("max: 50", "max: 50, soft_limits: true"))
    assert "falls is outside its usual limits in rows 3-4, 6." in score(soft, "falls\n1\n60\n60\n2\n60\n").err


@pytest.mark.parametrize(
    "table",
    [
        CASES / "multi-select-forms/forms.csv",
        CASES / "multi-select-forms/odk.csv",
        'id,where\na,"Neck, shoulders;Back"\n',
        'id,where\na,"Neck, shoulders,Head"\n',
        'id,where\na,"Head Neck, shoulders"\n',
        'id,where\na,"Head\nBack"\n',
        'id,Where does it hurt?\na,"Neck, shoulders, Back"\n',
        "id,where/1,where/2,where/3\na,1,0,1\n",
        "id,pain/where,pain/where/1,pain/where/2,pain/where/3\na,1 3,1,0,1\n",
        "id,pain-where/1,pain-where/2,pain-where/3\na,True,False,True\n",
        "id,where[1],where[2],where[3]\na,Y,,Y\n",
        "id,where_1,where_2,where_3\na,Head,,Back\n",
        'id,where/Head,"where/Neck, shoulders",where/Back\na,0,1,1\n',
        "id,G1[SQ001]. Where does it hurt? [Back],G1[SQ002]. Where does it hurt? [Head]\na,Yes,Yes\n",
        "id,Where does it hurt?/Head,Where does it hurt?/Back\na,1,1\n",
    ],
)
def test_two_ticks_in_every_form(score, table):
    assert score(ACHES, table).rows == [{"id": "a", "sites": "2.0000", "notes": ""}]


def test_ticks_are_recoded_one_by_one_and_boxes_can_be_named(score):
    assert column(score(ACHES, "where\nh b\nn\n", "--recode", "where:h=1,n=2,b=3"), "sites") == [2, 1]
    assert column(score(ACHES, "A,B\nja,ja\n", "--map", "A=where/1,B=where/3", "--recode", "where:ja=1"), "sites") == [
        2
    ]


def test_ticks_in_doubt_are_refused(score, define):
    assert "do not fit the boxes of where" in score(ACHES, "where_0,where_1,where_2\n1,0,1\n").err
    overlapping = define(ACHES.read_text().replace("1: Head", "1: Neck").replace("3: Back", "3: Shoulders"))
    assert "one box or two" in score(overlapping, 'where\n"Neck, shoulders"\n').err


@pytest.mark.parametrize("form", ["0{}", "{}.000", "+{}"])
def test_codes_written_another_way_are_shifted_and_recoded_alike(score, form):
    table = digits(NINE, [form.format(code) for code in "221431111"])
    assert column(score("phq9", table, "--assume", "codes=shifted"), "total") == [7]
    assert column(score("phq9", table, "--recode", "1-4=0-3"), "total") == [7]


def test_a_recoding_is_asked_about_where_the_table_seems_not_to_need_it(score):
    table = digits(NINE, "012300000")
    assert options_offered(score("phq9", table, "--recode", "1-4=0-3")) == ["recoded=keep"]
    assert column(score("phq9", table, "--recode", "1-4=0-3", "--assume", "recoded=keep"), "total") == [3]
    assert column(score("phq9", table.replace("3,0", "3,never"), "--recode", "never=0"), "total") == [6]


def test_a_value_for_all_rows_is_a_code_though_the_file_is_shifted(score):
    table = digits(NINE[:-3], "22143111")
    assert column(score("phq9", table, "--set", "q9=0", "--assume", "codes=shifted"), "total") == [7]
