"""The workbook, SPSS and Stata files, read by programs that are not ours."""

from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from django.core.management import CommandError
from python_calamine import CalamineWorkbook

from epro.exchange.exports.columns import legal_names
from tests.exchange.exports.awkward import CODES, LONG, in_r, needs_r, rows


def test_text_stays_text_in_the_workbook_and_numbers_stay_numbers(odd, export, tmp_path):
    path = export("odd", "xlsx", to=tmp_path / "odd.xlsx")
    book = openpyxl.load_workbook(path)
    columns = {heading.value: cells for heading, *cells in book["odd"].columns}
    values = {name: [cell.value for cell in cells] for name, cells in columns.items()}
    assert (values["code"], values["with"]) == (CODES, ["=1+1", None, LONG])
    assert columns["with"][0].data_type == "s"
    assert (values["mood"], values["third"], values["why"]) == ([-3, -3, 0], [-1, -1, 0], [2, None, None])
    assert values["onset"][0] == datetime.fromisoformat("2020-04-03")
    assert "stand-in wording" in str(CalamineWorkbook.from_path(path).get_sheet_by_name("notes").to_python())


def test_a_sheet_that_cannot_hold_every_row_is_refused(odd, export, tmp_path, monkeypatch):
    from xlsxwriter.worksheet import Worksheet

    start = Worksheet.__init__
    monkeypatch.setattr(Worksheet, "__init__", lambda sheet: start(sheet) or setattr(sheet, "xls_rowmax", 3))
    with pytest.raises(CommandError, match="odd needs more"):
        export("odd", "xlsx")
    assert not list(tmp_path.iterdir())


SHARED = """show(d$code, as_factor(d$mood), as_factor(d$why), as_factor(d$route___3), as_factor(d$sleep), is.na(d$why),
    attr(d$why, "label"), d$route, d$v_with, d$onset, d$third,
    format(d$submitted_at[1], "%Y-%m-%d %H:%M:%S"), nrow(empty))
"""


def shared(study):
    return [
        CODES,
        ["Très mal", "Très mal", "So-so"],
        ["Sleep", "Not reached", "Skipped by logic"],
        ["Ticked", "Not reached", "Left unanswered"],
        ["Not asked"] * 3,
        ["FALSE", "TRUE", "TRUE"],
        ["Cause"],
        ["1|3", "", ""],
        ["=1+1", "", LONG],
        ["2020-04-03", None, None],
        ["-1", "-1", "0"],
        [f"{study.participants.get(code='001017').responses.get().submitted_at:%Y-%m-%d %H:%M:%S}"],
        ["0"],
    ]


@needs_r
def test_spss_in_r(odd, export):
    folder = export("odd", "spss")
    script = f"""library(haven); d <- read_sav("odd.sav", user_na = TRUE); empty <- read_sav("headache_diary.sav")
    {SHARED} show(unclass(d$why), unclass(d$v_2nd_dose), is.na(d$v_2nd_dose), as_factor(d$site)[1])"""
    codes = [["2", "-97", "-99"], ["-99", "-997", "0"], ["FALSE", "TRUE", "FALSE"], ["Left"]]
    assert in_r(folder, script) == [*shared(odd), *codes]
    assert ("v_2nd_dose", "2nd.dose") in [(row["variable"], row["id"]) for row in rows(folder / "codebook.csv")]


@needs_r
def test_stata_in_r(odd, export):
    script = f"""library(haven); d <- read_dta("odd.dta"); empty <- read_dta("headache_diary.dta")
    {SHARED} show(na_tag(d$why), unclass(d$v_2nd_dose))"""
    assert in_r(export("odd", "stata"), script) == [*shared(odd), [None, "c", "a"], ["-99", None, "0"]]


def test_stata_in_pandas_which_shares_no_code_with_the_writer(odd, export):
    path = export("odd", "stata") / "odd.dta"
    assert list(pd.read_stata(path)["mood"]) == ["Très mal", "Très mal", "So-so"]
    table = pd.read_stata(path, convert_missing=True, convert_categoricals=False, convert_dates=False)
    assert list(map(str, table["why"])) == ["2.0", ".c", ".a"]
    assert (list(table["code"]), list(table["v_with"])) == (CODES, ["=1+1", "", LONG])


def test_names_are_made_legal_and_stay_apart():
    names = ["a.b", "a_b", "A_B", "in", "é", "x" * 9, "x" * 10]
    assert legal_names(names, longest=8, reserved="in") == ["a_b_3", "a_b", "A_B_2", "v_in", "v__", "x" * 8, "xxxxxx_2"]
