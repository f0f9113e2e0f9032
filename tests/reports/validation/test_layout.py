import io
import json
import os
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from epro.errors import Refused
from epro.reports.validation.files import write_report
from epro.reports.validation.layout import ShownTable
from epro.reports.validation.workbook import workbook_of
from instruments.psychometrics.report import Cell, Provenance, Report, Section, Table
from tests.reports.reading import pdf_pages

ALPHAS = Table(
    id="alpha",
    title="Alpha",
    headings=("Score", "Alpha (95% CI)"),
    rows=(
        (Cell("=1+1"), Cell(-0.123456, "number", 2, (-0.5, 0.25), flag="Under 0.70")),
        (Cell("Flat"), Cell(reason="It does not vary.")),
    ),
    n=12,
    missing="Complete rows.",
)
REPORT = Report(
    title="A report",
    instrument="x",
    n=12,
    sections=(Section(id="reliability", title="Reliability", tables=(ALPHAS,)),),
    methods="Methods.",
    provenance=Provenance(digest="0" * 64, rows=12, source={}, choices={}, versions={}),
)


def test_a_flag_and_a_reason_each_have_a_letter_and_a_note():
    shown = ShownTable(1, ALPHAS)
    assert [row[1][:2] for row in shown.whole[0].rows] == [("\u22120.12 (\u22120.50 to 0.25)", "a"), ("NE", "b")]
    assert shown.footnotes == [("a", "Flagged: Under 0.70."), ("b", "Not estimable. It does not vary.")]


def test_a_wide_table_is_printed_in_parts_that_each_name_the_rows():
    names = [f"q{number}" for number in range(40)]
    row = (Cell("First"), *(Cell(0.5, "number", 2) for _ in names))
    parts = ShownTable(1, Table(id="wide", title="", headings=("Item", *names), rows=(row,), n=1, missing="")).printed
    assert len(parts) > 1
    assert {part.rows[0][0].text for part in parts} == {"First"}
    assert [cell.text for part in parts for cell in part.headings[1:]] == names


def test_the_workbook_gives_an_intervals_ends_and_a_flag_cells_of_their_own():
    sheet = load_workbook(io.BytesIO(workbook_of(REPORT)))["Reliability"]
    assert list(sheet.values)[1:4] == [
        ("Score", "Alpha", "Alpha, lower 95%", "Alpha, upper 95%", "Remarks"),
        ("=1+1", -0.123456, -0.5, 0.25, "Alpha (95% CI): Under 0.70"),
        ("Flat", "not estimable", None, None, "Alpha (95% CI): Not estimable. It does not vary."),
    ]
    assert sheet["A3"].data_type == "s"


def test_a_pdf_needs_no_database_or_data_folder(tmp_path):
    script = (
        "import json, pathlib, sys; from epro.reports.validation.files import Report, write_report;"
        "write_report(Report.from_data(json.load(sys.stdin)), pathlib.Path(sys.argv[1]))"
    )
    environment = os.environ | {"EPRO_DATA": str(tmp_path / "data")}
    command = [sys.executable, "-c", script, str(tmp_path / "report.pdf")]
    subprocess.run(command, input=json.dumps(REPORT.as_data()), text=True, env=environment, check=True)
    assert [path.name for path in tmp_path.iterdir()] == ["report.pdf"]
    assert "Table 1. Alpha" in pdf_pages((tmp_path / "report.pdf").read_bytes())[0]


@pytest.mark.parametrize(("name", "cause"), [("report.docx", "must end in"), ("nowhere/report.pdf", "does not exist")])
def test_a_path_that_will_not_do_is_refused(tmp_path, name, cause):
    with pytest.raises(Refused, match=cause):
        write_report(REPORT, tmp_path / name)
