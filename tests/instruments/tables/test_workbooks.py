import io
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter

from instruments.tables import ColumnMapping, TableError, open_table
from tests.fuzz.files import ods

HERE = Path(__file__).parent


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


def test_percentages_errors_and_leading_zeros_in_every_format():
    shown = ["001017", "70%", "55.5%", "#REF!"]
    assert read(HERE / "formats.xls") == [(3, shown)]

    file = io.BytesIO()
    with workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["code", *"bcde"])
        for column, (value, form) in enumerate([(1017, "000000"), (0.7, 9), (0.555, "0 %"), (0, 0), (70, '0"%"')]):
            sheet.write(1, column, value, book.add_format({"num_format": form}))
        sheet.write_formula("D2", "=#REF!", None, "#REF!")
    assert read(file) == [(2, [*shown, "70"])]

    def line(*cells):
        return "".join(f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>" for kind, text in cells)

    header = line(*[('office:value-type="string"', name) for name in ("code", *"bcd")])
    values = line(
        ('office:value-type="float" office:value="1017"', "001017"),
        ('office:value-type="percentage" office:value="0.7"', "70%"),
        ('office:value-type="percentage" office:value="0.555"', "56%"),
        ('table:formula="of:=#REF!" office:value-type="string" office:string-value=""', "#REF!"),
    )
    rows = "".join(f"<table:table-row>{cells}</table:table-row>" for cells in (header, values))
    assert read(io.BytesIO(ods(rows.encode()))) == [(2, shown)]


def days(file, *names, **assumptions):
    with open_table(file, mapping=ColumnMapping(assumptions=assumptions)) as table:
        dates = table.dates(*names, order="dmy")
        return [str(dates.read(table.cell(row, name))) for row in table for name in names]


def test_dates_that_a_spreadsheet_half_converted_are_asked():
    file = HERE / "half_converted.xlsx"
    with pytest.raises(TableError) as refusal:
        days(file, "start_date")
    [question] = refusal.value.questions
    assert (question.key, question.rows, refusal.value.faults) == ("dates:start_date", (2, 4), [])
    swapped = days(file, "start_date", **{question.key: "swapped"})
    assert swapped == ["2027-02-03", "2027-02-15", "2027-02-11", "2027-02-22"]
    assert days(file, "start_date", **{question.key: "as-shown"})[2] == "2027-11-02"


def test_text_in_one_date_column_casts_doubt_on_another_unless_it_has_a_high_day():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "m/d/yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["born", "began", "ended"])
        sheet.write_row("A2", [date(1950, 3, 2), date(2027, 1, 5), date(2027, 1, 25)])
        sheet.write_row("A3", ["15/02/1950", date(2027, 2, 5), date(2027, 2, 5)])
    with pytest.raises(TableError) as refusal:
        days(file, "born", "began", "ended")
    assert [question.key for question in refusal.value.questions] == ["dates:born", "dates:began"]
