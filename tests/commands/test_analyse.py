import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader

from epro.cli import main
from instruments import library

ROOT = Path(__file__).parents[2]
SMALL = ROOT / "tests" / "instruments" / "psychometrics" / "small.csv"
MAP = ["--map", "a1=q1,a2=q2,a3=q3,b1=q9,b2=q10,b3=q11"]
VISITS = "id,visit,q1,q2,q3,feel,age\n" + "".join(
    f"{person},{visit},{person % 5 + 1},{person % 3 + shift},{person % 4 + 2},{feel},{40 + person}\n"
    for person in range(12)
    for visit, shift, feel in [("start", 1, ""), ("end", 1 + person % 2, "same" if person < 7 else "better")]
)
PAIRED = ["--participant", "id", "--timepoint", "visit", "--main", "start", "--follow-up", "end"]


@pytest.fixture
def analyse(tmp_path, capsys):
    def run(instrument, table, *options):
        if isinstance(table, str):
            (tmp_path / "answers.csv").write_text(table, encoding="utf-8")
            table = tmp_path / "answers.csv"
        try:
            main(["analyse", instrument, str(table), *map(str, options)])
        except SystemExit as stop:
            return (stop.code, *capsys.readouterr())
        return (0, *capsys.readouterr())

    return run


def tables(out):
    return {table["id"]: table for section in json.loads(out)["sections"] for table in section["tables"]}


def test_json_has_the_main_figures_and_null_for_the_rest(analyse):
    scores = json.loads(analyse("tsqm9", SMALL, *MAP, "--json")[1])["scores"]
    found = scores["effectiveness"]
    # s <- (a1 + a2 + a3 - 3) / 18 * 100; a <- psych::alpha(d[1:3])
    # c(mean(s), sd(s), median(s), 100 * mean(s == 0), a$total$raw_alpha, a$item.stats$r.drop[1])
    figures = [*map(found.get, ["mean", "sd", "median", "floor_percent", "alpha"]), found["items"]["q1"]["item_total"]]
    assert figures == pytest.approx([28.2407, 14.6198, 27.7778, 5, 0.746237, 0.605737], rel=1e-4)
    assert (found["n"], found["ceiling_percent"]) == (60, 0)
    unanswered = scores["global_satisfaction"]
    assert (unanswered["n"], unanswered["mean"], unanswered["alpha"]) == (0, None, None)


def test_text_gives_tables_criteria_and_reasons(analyse):
    status, out, _ = analyse("tsqm9", SMALL, *MAP, "--groups", "g", "--characteristics", "h", "--measures", "x")
    assert status == 0
    for words in ["Internal consistency (n = 60)", "Tukey–Kramer", "h: 1", "Not estimable. Too few", "Paper: alpha"]:
        assert words in out


def test_stable_patients_are_chosen_by_the_anchor(analyse):
    _, out, _ = analyse("tsqm9", VISITS, *PAIRED, "--anchor", "feel", "--stable", "same", "--json")
    assert (tables(out)["retest"]["n"], tables(out)["change.all"]["n"]) == (7, 12)


def test_the_two_visits_of_an_export_make_one_row(analyse):
    parts = library.load("mtsm").parts
    first, later = ("|".join(i.id for part in parts if part.baseline is b for i in part.items) for b in (False, True))
    rows = [f"A,month6,,,3,10,{later}", f"A,baseline,3,50,,,{first}", f"B,baseline,1,5,,,{first}"]
    export = "\n".join(["code,timepoint,exp_a,imp_a,out_a,sat_a,not_asked", *rows])
    for options, expectations in [([], 2), (["--main", "month6"], 1)]:
        report = json.loads(analyse("mtsm", export, "--json", *options)[1])
        assert report["scores"]["attribute_a"]["mean"] == 50  # (50 × 0.8 + 0.2 × 50) ÷ 10 × 10
        assert report["items"]["exp_a"]["n"] == expectations


def test_two_forms_are_compared(analyse, tmp_path):
    (tmp_path / "lines.csv").write_text("q1,q2,q3\n10,20,30\n40,50,60\n70,80,90\n")
    likert = "q1,q2,q3\n1,1,1\n1,1,1\n4,4,4\n4,4,4\n"
    _, out, _ = analyse("tsqm", likert, "--compare", "tsqm_vas", tmp_path / "lines.csv", "--json")
    assert tables(out)["form_tests"]["rows"][0][1]["value"] == 50 - 25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--groups", "site"], "column site: The table needs this column"),
        (["--measures", "feel"], "row 3, column feel, value 'same': This is not a number."),
        (["--timepoint", "visit", "--main", "week2"], "no row has this timepoint. The table has: start, end."),
        (["--follow-up", "end"], "--follow-up needs --main"),
        (PAIRED[2:], "column code: The table needs this column"),
        ([*PAIRED, "--anchor", "feel"], "which values of feel mean no change: better, same."),
        ([*PAIRED, "--anchor", "age", "--stable", "5..1"], "a range like 2..4"),
        (["--overall", "nothing"], "the scores are effectiveness"),
        (["-o", "report.doc"], "must end in .pdf or .xlsx"),
    ],
)
def test_a_bad_choice_is_refused(analyse, options, message):
    status, out, err = analyse("tsqm9", VISITS, *options)
    assert (status, out) == (1, "")
    assert message in err


def test_a_workbook(analyse, tmp_path):
    assert analyse("tsqm9", SMALL, *MAP, "-o", tmp_path / "report.xlsx")[:2] == (0, "")
    with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
        assert b"Reliability" in book.read("xl/workbook.xml")


def test_a_pdf_needs_no_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPRO_DATA", str(tmp_path / "data"))
    monkeypatch.delenv("DJANGO_SETTINGS_MODULE", raising=False)
    (tmp_path / "in.csv").write_text("direction,degree\n1,2\n-1,3\n0,\n")
    command = [sys.executable, ROOT / "manage.py", "analyse", "pain_change", "in.csv", "-o", "out.pdf"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr == b""
    assert "Change in pain" in "".join(page.extract_text() for page in PdfReader(tmp_path / "out.pdf").pages)
    assert not (tmp_path / "data").exists()
