"""`epro score` on files as survey and statistics programs write them. Every expected score is worked out by hand."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pandas
import pyreadstat
import pytest
import xlsxwriter

from instruments import library

CASES = Path(__file__).parent / "tables"
ITEMS = list(library.load("phq9").questions.values())[:9]
IDS, TEXTS = [item.id for item in ITEMS], [item.text for item in ITEMS]
CODES = [3, 0, 1, 0, 2, 0, 0, 0, 1]  # 7 in all
LABELS = [ITEMS[0].describe(code) for code in CODES]


def totals(outcome):
    return [float(row["total"]) if row["total"] else None for row in outcome.rows]


@pytest.fixture
def saved(tmp_path):
    def save(rows, form="csv"):
        path = tmp_path / f"export.{form}"
        if form == "xlsx":
            with xlsxwriter.Workbook(path) as book:
                sheet = book.add_worksheet()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        else:
            text = io.StringIO()
            csv.writer(text, delimiter="\t" if form == "tsv" else ",").writerows(rows)
            path.write_text(text.getvalue(), encoding="utf-16" if form == "tsv" else "utf-8-sig", newline="")
        return path

    return save


def qualtrics(names, texts, *answers, ids=True):
    own = {"StartDate": "Start Date", "Status": "Response Type", "Finished": "Finished", "ResponseId": "Response ID"}
    rows = [[*own, *names], [*own.values(), *texts]]
    rows += [[json.dumps({"ImportId": name}) for name in rows[0]]] if ids else []
    return rows + [["2027-01-05 10:00:00", *answer] for answer in answers]


@pytest.mark.parametrize(("form", "ids"), [("csv", True), ("csv", False), ("xlsx", False), ("tsv", True)])
def test_qualtrics_header_rows(score, saved, form, ids):
    answers = ["IP Address", "True", "R_1", *LABELS], ["Survey Preview", "False", "R_2", *LABELS[:2], *[""] * 7]
    outcome = score("phq9", saved(qualtrics([each.upper() for each in IDS], "abcdefghi", *answers, ids=ids), form))
    assert totals(outcome) == [7, None]
    assert f"a preview, a test, spam or rejected, and they are kept: row {4 + ids}." in outcome.err
    assert f"unfinished, and they are kept: row {4 + ids}." in outcome.err


def test_qualtrics_without_its_own_columns(score, saved):
    assert totals(score("phq9", CASES / "qualtrics-header-rows/export.csv")) == [2]
    assert totals(score("phq9", saved([IDS, TEXTS, CODES], "xlsx"))) == [7]


def test_a_qualtrics_grid_is_found_by_its_words(score, saved):
    names, texts = [f"Q4_{number}" for number in range(1, 10)], [f"Lately - {text}" for text in reversed(TEXTS)]
    rows = qualtrics(["Q1", *names], ["Your code", *texts], [0, 1, "R_1", "P-07", *reversed(CODES)])
    assert "'Q1' is named like item q1, but 'Q4_9' has its words." in score("phq9", saved(rows)).err
    assert totals(score("phq9", saved(rows), "--assume", "numbering=by-wording")) == [7]


def test_a_name_and_its_words_that_disagree_are_asked(score, saved):
    names, texts = ["Q1", "Q2", "Q3"], [library.load("tsqm").items[name].text for name in ("q9", "q10", "q11")]
    file = saved(qualtrics(names, texts, [0, 1, "R_1", 7, 7, 7]))
    assert "Column 'Q1' is named like item q1, but has the words of q9." in score("tsqm", file).err
    [row] = score("tsqm", file, "--assume", "numbering=by-wording").rows
    assert (row["effectiveness"], row["convenience"]) == ("", "100.0000")


def test_qualtrics_bad_rows_keep_their_header(score, saved, tmp_path):
    names = [f"QID{number}" for number in range(9, 0, -1)]
    rows = qualtrics(names, TEXTS, [0, 1, "R_1", *CODES], [0, 1, "R_2", "often", *CODES[1:]])
    assert totals(score("phq9", saved(rows), "--bad-rows", str(tmp_path / "bad.csv"))) == [7]
    assert totals(score("phq9", (tmp_path / "bad.csv").read_text().replace(",often,", ",0,"))) == [4]


@pytest.mark.parametrize(
    "names",
    [
        [f"PHQ[{name}]" for name in IDS],
        [f"{name}. Some other words" for name in IDS],
        [f"G01Q03[SQ00{9 - place}]. Lately [{text}]" for place, text in enumerate(TEXTS)],
        [f"Lately [{text}]" for text in TEXTS],
    ],
)
def test_limesurvey_headings_and_answer_codes(score, saved, names):
    rows = [["id", "submitdate", "lastpage", *names], [1, "2027-01-05 10:00:00", 2, *(f"AO0{n + 1}" for n in CODES)]]
    outcome = score("phq9", saved([*rows, [2, "", 1, "AO01", *[""] * 8]]), "--recode", "AO01-AO04=0-3")
    assert totals(outcome) == [7, None]
    assert "LimeSurvey marks these as unfinished, and they are kept: row 3." in outcome.err


def test_limesurvey_columns_can_be_mapped_by_hand(score):
    options = ["--map", "PHQ[SQ001]=q1,PHQ[SQ002]=q2", "--recode", "AO01=0,AO03=2"]
    [row] = score("phq9", CASES / "limesurvey-answer-codes/export.csv", *options).rows
    assert "2 were answered" in row["notes"]


@pytest.mark.parametrize("sign", ["-", "/"])
def test_odk_and_kobo_groups(score, saved, sign):
    names = [f"visit{sign}{'mind' if place < 4 else 'body'}{sign}{name}" for place, name in enumerate(IDS)]
    assert totals(score("phq9", saved([names, CODES]))) == [7]


def test_of_two_groups_with_the_same_names_one_is_chosen(score, saved):
    names = [*(f"gad/{name}" for name in IDS[:7]), *(f"mood/{name}" for name in IDS)]
    rows = [names, [*[2] * 7, *CODES]]
    assert "--assume group=mood" in score("phq9", saved(rows)).err
    assert totals(score("phq9", saved(rows), "--assume", "group=mood")) == [7]
    assert totals(score("phq9", saved([[name.replace("mood", "phq9") for name in names], rows[1]]))) == [7]


@pytest.mark.parametrize("form", ["{text}", "{number}. {text} ", "Over the last two weeks [{text}]"])
def test_google_forms_in_any_order(score, saved, form):
    names = [form.format(number=number, text=text) for number, text in enumerate(reversed(TEXTS), start=1)]
    rows = [["Timestamp", *names], ["2026/01/24 9:30:00 PM GMT-5", *reversed(LABELS)]]
    assert totals(score("phq9", saved(rows))) == [7]


def test_headings_by_wording_and_by_hand_go_together(score, saved):
    rows = [[*"abcde", *TEXTS[5:]], CODES]
    assert totals(score("phq9", saved(rows), "--map", "a=q1,b=q2,c=q3,d=q4,e=q5")) == [7]


def test_an_export_is_read_from_the_zip_file_that_it_came_in(score, tmp_path):
    def zipped(**members):
        with zipfile.ZipFile(tmp_path / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in members.items():
                archive.writestr(f"{name}.csv", text)
        return tmp_path / "export.zip"

    names, codes = ",".join(IDS), ",".join(map(str, CODES))
    assert totals(score("phq9", zipped(mood=f"{names}\n{codes}"))) == [7]
    assert totals(score("phq9", zipped(mood_visits="a\n1", mood=f"SubmissionDate,{names}\n,{codes}"))) == [7]
    assert "holds several tables: a.csv, b.csv" in score("phq9", zipped(a="q1\n1", b="q1\n2")).err


def cases(*rows):
    return pandas.DataFrame([dict(zip(IDS, row, strict=True)) for row in rows])


def test_spss_with_its_declared_missing_values(score, tmp_path):
    assert totals(score("phq9", CASES / "spss-stata-input/answers.sav")) == [9]
    file = tmp_path / "answers.zsav"
    missing = {"q1": [99], "q2": [{"lo": -9, "hi": -1}]}
    frame = cases(CODES, [99, -8, *CODES[2:]], [1, 99, *CODES[2:]])
    pyreadstat.write_sav(frame[:2], file, missing_ranges=missing, compress=True)
    outcome = score("phq9", file)
    assert totals(outcome)[0] == 7
    assert "7 were answered" in outcome.rows[1]["notes"]
    pyreadstat.write_sav(frame, file, missing_ranges=missing)
    assert "row 3, column q2, value '99'" in score("phq9", file).err


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_value_labels_say_what_a_files_own_codes_mean(score, tmp_path, write):
    file, frame = tmp_path / "answers", cases([code + 1 for code in [2, *CODES[1:]]])
    labels = {option.code + 1: option.label for option in ITEMS[0].options}
    write(frame, file, variable_value_labels=dict.fromkeys(IDS, labels))
    assert totals(score("phq9", file)) == [6]
    others = dict(zip(labels, "abcd", strict=True))
    write(frame, file, variable_value_labels=dict.fromkeys(IDS, others))
    assert "look shifted" in score("phq9", file).err
    assert totals(score("phq9", file, "--assume", "codes=shifted")) == [6]


@pytest.mark.parametrize("version", [8, 14])
def test_statas_missing_letters(score, tmp_path, version):
    names = list(library.load("mtbq").questions)[:6]
    frame = pandas.DataFrame([dict.fromkeys(names, 2), dict.fromkeys(names, 4) | {"q1": "a", "q2": "b"}], dtype=object)
    pyreadstat.write_dta(frame, tmp_path / "answers", version=version, missing_user_values={"q1": ["a"], "q2": ["b"]})
    first, second = score("mtbq", tmp_path / "answers").rows
    assert first["global_score"] == "50.0000"
    assert "4 were answered" in second["notes"]


def test_a_damaged_spss_file_is_refused(score, tmp_path):
    (tmp_path / "cut.sav").write_bytes((CASES / "spss-stata-input/answers.sav").read_bytes()[:300])
    assert "The SPSS file is damaged" in score("phq9", tmp_path / "cut.sav").err
