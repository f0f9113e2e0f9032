from datetime import date, time
from io import BytesIO

import openpyxl
import pytest

from instruments.errors import DefinitionError
from instruments.expressions import Expression
from instruments.flow import Flow
from instruments.loader import load_text
from instruments.tables import open_table
from instruments.tables.answers import AnswerTable
from tests.instruments.night import SOURCE

NIGHT = load_text(SOURCE)
ITEMS = NIGHT.items


def with_items(*items):
    return load_text("format: 1\nkey: t\ntitle: T\nitems:\n" + "".join(f"  - {item}\n" for item in items))


def test_a_time_is_stored_as_hours_and_minutes():
    for stored, typings in {
        "07:30": ["7:30", "07:30:00", "7:30 am", "٠٧:٣٠", time(7, 30)],
        "19:30": ["7:30pm", "7:30 P.M."],
        "00:05": ["12:05 am", "0:05"],
        "12:05": ["12:05 pm", "12:05"],
    }.items():
        assert {ITEMS["up"].clean(typed) for typed in typings} == {stored}
    assert not any(map(ITEMS["up"].allows, ["24:00", "7:60", "7", "7.30", "730", "7:3", "07:30:15", "13:00 pm", 0.5]))


@pytest.mark.parametrize(
    ("item", "inside", "outside"),
    [
        ("bed", ["20:00", "23:59", "00:00", "04:00"], ["19:59", "04:01", "12:00"]),
        ("woke", ["03:00", "12:00"], ["02:59", "12:01"]),
        ("joined", ["2020-01-01", "2020-12-31"], ["2019-12-31", "2021-01-01"]),
        ("seen", ["2027-01-01", "2027-04-01"], ["2026-12-31", "2027-04-02"]),  # 31 + 28 + 31 days
    ],
)
def test_limits_include_their_ends(item, inside, outside):
    limited = ITEMS[item].on(date(2027, 4, 1))
    assert [each for each in inside + outside if limited.allows(each)] == inside


def test_stored_answers_stay_valid_on_any_day():
    assert ITEMS["began"].clean("0026-03-04") == "0026-03-04"
    assert ITEMS["seen"].clean("2001-01-01") == "2001-01-01"


def test_a_groups_limits_pass_over_members_of_another_kind():
    members = "[{id: n, type: number, text: N}, {id: d, type: date, text: D}, {id: t, type: time, text: T}]"
    items = with_items(f"{{min: 0, max: today, items: {members}}}").items
    assert [(each.min, each.max, each.earliest, each.latest) for each in items.values()] == [
        (0, None, "", ""),
        (None, None, "", "today"),
        (None, None, "", ""),
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("type: date, min: 5", "'min' should be a date"),
        ("type: date, max: 2027-02-30", "'max' should be a number, a date"),
        ("type: date, min: today, max: today - 1", "must not be before"),
        ("type: date, min: 2021-01-01, max: 2020-01-01", "must not be before"),
        ("type: time, max: today", "'max' should be a time"),
        ("type: number, max: today", "'max' should be a number"),
        ("type: time, unit: h", "does not apply"),
        ("type: text, show_if: 't > \"7:30\"'", 'written like "07:30"'),
        ("type: text, show_if: 7 < t", 'written like "07:30"'),
    ],
)
def test_a_slip_in_a_definition_is_named(keys, cause):
    with pytest.raises(DefinitionError, match=f"line 6: .*{cause}"):
        with_items("{id: t, type: time, text: T}", f"{{id: x, text: X, {keys}}}")


def test_times_in_expressions():
    assert [Flow(NIGHT, {"woke": woke}).page_of("up") is not None for woke in ("05:29", "05:30", "11:00")] == [0, 1, 1]
    asleep = Expression.read('datediff(bed, woke, "h", true) + if(woke < bed, 24, 0)')
    assert [asleep.evaluate({"bed": bed, "woke": "06:00"}) for bed in ("22:30", "01:00")] == [7.5, 5]


def test_a_workbooks_times_are_read():
    book, file = openpyxl.Workbook(), BytesIO()
    for row in (["bed", "woke"], [time(22, 10), "6:05"], [time(0, 0), time(13, 0)]):
        book.active.append(row)
    book.save(file)
    file.seek(0)
    with open_table(file) as table:
        read = [(row.answers["bed"], row.answers["woke"]) for row in AnswerTable(table, NIGHT)]
    assert read == [("22:10", "06:05"), ("00:00", "13:00")]
    assert "Some answers are outside the usual limits, and are kept: woke." in table.warnings
