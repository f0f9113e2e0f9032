import io
from contextlib import contextmanager
from datetime import datetime

import pytest
import xlsxwriter

from instruments.tables import TableError, open_table
from tests.fuzz.files import ods


@contextmanager
def workbook(file):
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        yield book


def read(file, **options):
    with open_table(file, expected=["code"], **options) as table:
        return list(table)


def test_cells_read_as_the_spreadsheet_shows_them():
    file = io.BytesIO()
    with workbook(file) as book:
        book.add_worksheet("About").write("A1", "Read me")
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Data")
        sheet.write("B2", "A title")
        sheet.write_row("B4", ["Code", *"bcdefgh"])
        sheet.write_row("B6", ["001017", 3, 0.1 + 0.2, 123456789012])
        sheet.write("F6", datetime(2027, 4, 3), book.add_format({"num_format": "mm/dd/yy"}))  # noqa: DTZ001
        sheet.write("G6", 1017, book.add_format({"num_format": "000000"}))
        sheet.write("H6", 3041234, book.add_format({"num_format": "00\\-00\\-0000"}))
        sheet.write_formula("I6", "=1/0", None, "#DIV/0!")
    assert read(file) == [(6, ["001017", "3", "0.3", "123456789012", "2027-04-03", "001017", "03-04-1234", "#DIV/0!"])]


def test_of_two_likely_sheets_one_must_be_named():
    file = io.BytesIO()
    with workbook(file) as book:
        for name in ("Leeds", "York"):
            book.add_worksheet(name).write_column("A1", ["code", name[0]])
    with pytest.raises(TableError, match="Several sheets could be meant: Leeds, York"):
        read(file)
    assert read(file, sheet="york") == [(2, ["Y"])]


def test_a_stray_cell_in_the_far_corner_is_refused_before_loading():
    file = io.BytesIO()
    with workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "code")
        sheet.write("XFD1048576", 1)
    with pytest.raises(TableError, match="1,048,576 rows and 16,384 columns"):
        read(file)


def repeated(rows, columns, attributes=""):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" {attributes}></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def test_an_open_document_spreadsheet_with_its_usual_empty_padding():
    rows = [
        repeated(1, 1, 'office:value-type="string" office:string-value="code"'),
        repeated(1, 1, 'office:value-type="float" office:value="3"'),
        repeated(1, 1, 'office:value-type="date" office:date-value="2027-04-03"'),
        repeated(1_048_573, 1024),
    ]
    assert read(io.BytesIO(ods("".join(rows).encode()))) == [(2, ["3"]), (3, ["2027-04-03"])]


def test_an_open_document_cell_repeated_too_often_is_refused_before_loading():
    with pytest.raises(TableError, match="90,000 rows and 1,000 columns"):
        read(io.BytesIO(ods(repeated(90_000, 1000, 'office:value-type="float" office:value="3"').encode())))
