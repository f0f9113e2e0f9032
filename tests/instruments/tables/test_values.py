import io
from datetime import date

import pytest

from instruments.tables import (
    AmbiguousDateOrder,
    CellError,
    ColumnMapping,
    DateReader,
    TableError,
    open_table,
    read_number,
)
from instruments.tables.quantities import Quantities


def column(*cells, order=None):
    with open_table(io.BytesIO("\n".join(["day", *cells]).encode()), expected=["day"]) as table:
        dates = table.dates("day", order=order)
        return [dates.read(table.cell(row, "day")) for row in table]


@pytest.mark.parametrize(
    "text",
    [
        *("2027-04-03", "2027/4/3", "20270403", "2027-04-03T23:30:00+01:00", "2027-04-03 09:15", "2027-Apr-03"),
        *("3 April 2027", "03-Apr-2027", "03APR2027", "3rd Apr. 2027", "April 3, 2027", "Saturday, 3 April 2027"),
    ],
)
def test_a_date_that_needs_no_order(text):
    assert DateReader().read(text) == date(2027, 4, 3)


@pytest.mark.parametrize("text", ["", "31/02/2027", "03/04/27", "46480", "April 2027", "3 Smarch 2027", "03/04/2027"])
def test_a_date_is_never_guessed(text):
    with pytest.raises(CellError):
        DateReader().read(text)


def test_a_day_number_is_named_as_one():
    with pytest.raises(CellError, match="Format the column as dates"):
        DateReader().read("46480")


def test_an_order_that_no_cell_settles_is_asked_for():
    with pytest.raises(AmbiguousDateOrder, match=r"row 4, column day.*3 April 2027 or 4 March 2027"):
        column("2027-04-25", "05/05/2027", "03/04/2027")
    assert column("03/04/2027", order="mdy") == [date(2027, 3, 4)]


def test_one_cell_settles_the_column():
    assert column("03/04/2027", "25.04.2027") == [date(2027, 4, 3), date(2027, 4, 25)]
    assert column("03/04/2027", "4/25/2027 9:00 PM") == [date(2027, 3, 4), date(2027, 4, 25)]


def test_cells_that_disagree_on_the_order_are_refused():
    with pytest.raises(TableError, match=r"row 3.*month first, but '25/04/2027' in row 2"):
        column("25/04/2027", "04/25/2027")
    with pytest.raises(CellError, match="not a date with the month first"):
        column("25/04/2027", order="mdy")


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        *[(text, ".", 3) for text in ("3", "3.0", "3,0", "+3", "03", "3e0", "３", "٣", "3.000")],
        *[(text, mark, 1234.5) for text in ("1,234.5", "1.234,5", "1\u00a0234,5", "1234,5") for mark in ".,"],
        ("−3", ".", -3),
        ("1,234", ",", 1.234),
        ("0,125", ".", 0.125),
    ],
)
def test_numbers(text, mark, number):
    assert read_number(text, mark) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "3²", "½", "1,2,3", "1 2", "about 3", "1,234"])
def test_what_is_not_clearly_one_number_is_refused(text):
    with pytest.raises(CellError):
        read_number(text)


def test_a_column_of_measures_asks_about_thousands_too():
    def numbers(**assumptions):
        with open_table(io.BytesIO(b"steps\n10.000\n70%\n"), mapping=ColumnMapping(assumptions=assumptions)) as table:
            quantities = Quantities.of_columns(table, [0])
            return [quantities.number(row, 0) for row in table]

    with pytest.raises(TableError, match=r"row 2: '10\.000' could be 10 or 10000"):
        numbers()
    assert numbers(point="thousands") == [10_000, 70]
