import io
import os
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.tables import CsvWriter, TableError, group_problems, limits, open_table

CLEAN = "code,name,q1\n001017,Zoë O’Neil,3\n1017,Bob,\n03-04-1234,Renée,-3\n"
ROWS = [["001017", "Zoë O’Neil", "3"], ["1017", "Bob", ""], ["03-04-1234", "Renée", "-3"]]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    with open_table(io.BytesIO(data), expected=["code", "q1"], **options) as table:
        return list(table)


def refusal(content, **options):
    with pytest.raises(TableError) as caught:
        read(content, **options)
    return str(caught.value)


SAVED = {
    "clean": CLEAN,
    **{f"separator {each!r}": CLEAN.replace(",", each) for each in (";", "\t", "|", ", ", " ; ")},
    **{f"line end {each!r}": CLEAN.replace("\n", each) for each in ("\r\n", "\r", ",,\n", "\n\n", "\n , ,\n")},
    **{each: CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Pain study, spring; all sites\ncode,PS-1\n\n" + CLEAN,
    "title over semicolons": "One, two, three, four\n" + CLEAN.replace(",", ";"),
    "no last line end": CLEAN.strip(),
    "decomposed accents": CLEAN.replace("ë", "e\u0308"),
    "padding": CLEAN.replace("Bob", "\u00a0Bob\x00"),
    "terminal colours": CLEAN.replace("Bob", "\x1b[32mBob\x1b[0m"),
    "forced text": CLEAN.replace("001017", '="001017"'),
    "two files joined": CLEAN.replace("\n1017", "\n\ufeffcode,name,q1\n1017"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_saved_another_way_reads_the_same(content):
    assert [row.cells for row in read(content)] == ROWS


def test_columns_are_found_whatever_their_case_and_spacing():
    with open_table(io.BytesIO(b" Start Date ,Q1\n2027-01-01,3\n"), expected=["start_date"]) as table:
        [row] = table
        assert [table.cell(row, name) for name in ("start_date", "q1", "site")] == ["2027-01-01", "3", ""]
        assert table.columns == ["Start Date", "Q1"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    assert [row.number for row in read('sep=,\nTitle\n\ncode,q1\n"two\nlines",1\n\nb,2\n')] == [4, 6]


def test_every_ragged_row_is_listed():
    assert refusal("code,q1\na,2,5\nb,1\nc\n").splitlines() == [
        "row 2: The row has 3 cells, but the header has 2. "
        "Name every column, and quote a value that holds the separator.",
        "row 4: The row has 1 cell, but the header has 2. Complete the row or remove it.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "The file is empty."),
        ("code,q1,Q1\na,1,2\n", "row 1, column q1: 2 columns have this name"),
        ('code,q1\na,1\n"b,2\nc,3\n', "row 3: A quotation mark is not closed"),
        (b"%PDF-1.7\n", "This is not a table"),
        (b"PK\x03\x04 and no more", "damaged"),
        ("code,q1\nИванов,1\n".encode("cp1251"), "Line 2 has characters that are not in the encoding"),
        ("code,q1\na,1\nWałęsa,1\n".encode("cp1250"), "Line 3 has characters"),
        ("code,q1\nRenée,1\n".encode("mac_roman"), "Line 2 has characters"),
        ("code,q1\nZoë,1\n".encode() + b"Zo\xeb,1\n", "Line 3 has characters"),
        pytest.param(f"code,q1\n{'x' * 131_073},1\n", "row 2: A cell is longer than 131,072", id="long cell"),
        pytest.param("code" + ",x" * 16_384, "more than 16,384 columns", id="wide"),
        pytest.param("code\n" + "a\n" * 2_000_000, "more than 2,000,000 lines", id="tall"),
        pytest.param("a," * 2_500_000, "Line 1 is longer than 4,000,000", id="long line"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(content, message):
    assert message in refusal(content)


def test_a_named_encoding_is_used():
    assert read("code,q1\nWałęsa,1\n".encode("cp1250"), encoding="cp1250")[0].cells == ["Wałęsa", "1"]
    assert "no encoding called 'hex'" in refusal(CLEAN, encoding="hex")


def test_too_large_a_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(TableError, match="larger than 500 MB"), open_table(path):
        pass


def test_a_problem_reported_after_the_last_row_is_not_lost():
    with pytest.raises(TableError, match="row 2, column code, value 'a': Taken"):  # noqa: SIM117
        with open_table(io.BytesIO(b"code\na\n")) as table:
            table.report(2, "code", "a", "Taken.")


def test_a_pipe_can_be_read_twice():
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as pipe:
        pipe.write(CLEAN.encode())
    with os.fdopen(reading, "rb") as pipe, open_table(pipe) as table:
        assert [row.cells for row in table] == [row.cells for row in table] == ROWS


def test_a_long_file_is_not_held_in_memory():
    file = io.BytesIO(b"code,q1\r\n" + (b"x" * 396 + b",1\r\n") * 25_000)
    tracemalloc.start()
    with open_table(file) as table:
        last = max(row.number for row in table)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert last == 25_001
    assert peak < 2_000_000


def written(*rows):
    text = io.StringIO(newline="")
    for row in rows:
        CsvWriter(text).write(row)
    return text.getvalue()


def test_formulas_are_written_inert_and_numbers_and_codes_unchanged():
    assert written(["=1+1", "@A1", "+44 20", "-1+2", "\t=1"]) == "'=1+1,'@A1,'+44 20,'-1+2,'\t=1\r\n"
    assert written([-3, "-3", "-2.5", "001017", "03-04-1234", None]) == "-3,-3,-2.5,001017,03-04-1234,\r\n"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("'=+-@\"1a,; \né").map(str.strip))
def test_what_is_written_reads_back_unchanged(text):
    assert read(written(["code", "q1"], [text, "1"]))[0].cells == [text, "1"]


def test_a_repeated_mistake_is_counted_through_the_longest_import():
    def read():
        with open_table(io.BytesIO(b"q\n" + b"x\n" * 20_000)) as table:
            for row in table:
                for column in "abcdef":
                    table.report(row.number, column, "x", "Wrong.")

    with pytest.raises(TableError) as refusal:
        read()
    lines = [str(group) for group in group_problems(refusal.value.problems)]
    assert lines == [f"rows 2-20001, column {column}, value 'x' (20,000): Wrong." for column in "abcdef"]
