import pytest

from tests.fuzz.files import ods, xlsx, zipped
from tests.limits.capped import refusal, score

HEADER = b'<row r="1"><c r="A1" t="str"><v>q1</v></c></row>'
OWN = "format: 1\nkey: own\ntitle: Own\nitems: [{id: q1, text: Q, type: text}, {id: q2, text: Q, type: number}]"

REFUSED = {
    "larger than 500 MB": lambda: 500_000_001,
    "more than 2,000,000 lines": lambda: b"q1\n" + b"1\n" * 2_000_000,
    "longer than 4,000,000 characters": lambda: b"q1\n" + b"," * 5_000_000,
    "more than 16,384 columns": lambda: b"q1" + b",c" * 16_384 + b"\n",
    "longer than 131,072 characters": lambda: b"q1\n" + b"x" * 131_073,
    "larger than 50 MB": lambda: b"PK\x03\x04" + bytes(50_000_000),
    "Unzipped, the workbook is larger than 200 MB": lambda: zipped({"xl/workbook.xml": bytes(200_000_001)}),
    "more than 10,000,000 cells": lambda: xlsx(HEADER + b'<row><c r="XFD1048576"><v>1</v></c></row>'),
    "spans more than 10,000,000 cells": lambda: xlsx(HEADER + b"<row><c r='XFD1048576'><v>1</v></c></row>"),
    "at most 10,000 characters": lambda: b"q1,q2\n" + b"x" * 10_001 + b",1",
    "must be a number": lambda: b"q1,q2\nx,1e999999999",
}

# Each is a few kilobytes that ask the workbook reader for many gigabytes.
GREEDY = {
    "one long text in many cells": lambda: xlsx(
        HEADER + b'<row><c t="s"><v>0</v></c></row>' * 100_000,
        sharedStrings=f"<sst><si><t>{'x' * 10**5}</t></si></sst>",
    ),
    "one long text repeated": lambda: ods(
        b'<table:table-row table:number-rows-repeated="900000"><table:table-cell office:value-type="string">'
        + b"<text:p>%s</text:p></table:table-cell></table:table-row>" % (b"x" * 10**5)
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_table_past_a_limit_is_refused(tmp_path, cause):
    assert cause in refusal(score(tmp_path, definition=OWN, table=REFUSED[cause]()))


@pytest.mark.parametrize("trick", GREEDY)
def test_a_workbook_cannot_take_all_the_memory(tmp_path, trick):
    assert "MB of memory" in refusal(score(tmp_path, table=GREEDY[trick]()))
