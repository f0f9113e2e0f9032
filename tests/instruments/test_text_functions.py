"""The functions for words and moments, against results worked out by hand."""

import pytest

from instruments.expressions import Expression
from instruments.expressions.compiler import NOW

VALUES = {"name": "Ann Lee", "dose": 2.50, "ticks": [1, 3], "at": "2027-01-31 22:30", NOW: "2027-02-01 01:00:00"}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('concat(name, gap, ": ", dose * 2, " mg")', "Ann Lee: 5 mg"),
        ("concat(gap)", None),
        ('join("; ", gap, ticks, 1 / 4)', "1, 3; 0.25"),
        ('concat(upper(left(name, 1)), lower(right(name, 3)), trim("  x "))', "Aleex"),
        ('mid(name, find(" l", name) + 1, 2)', "Le"),
        ("concat(right(name, 0), left(name, gap), mid(name, 0, 2))", None),
        ('find("z", name)', 0),
        ('replace(name, "e", "")', "Ann L"),
        ('number("1,5") * 2', 3),
        ('is_number("1,500") or is_number(gap) or is_integer(dose)', False),
        ("mod(-7, 3)", 2),
        ("mod(7, 0)", None),
        ('hour(at) * 100 + minute("07:05")', 2205),
        ('dateadd("2027-01-31", 1, "M")', "2027-02-28"),
        ('dateadd(at, 1.5, "h")', "2027-02-01 00:00"),
        ('dateadd("23:30", 45, "m")', "00:15"),
        ('dateadd(gap, 1, "d")', None),
        ('dateadd(at, 99999, "y")', None),
        ('max("2027-01-31", gap, "2026-12-01")', "2027-01-31"),
        ('datediff(at, now(), "m")', 150),
        ('datediff("00:15", now(), "m", true)', 45),
        ('at <= "2027-01-31" and at > "22:00" and now() >= "2027-02-01 01:00"', True),
        ('at = "2027-01-31" and at != "2027-02-01" and now() = "2027-02-01 01:00"', True),
    ],
)
def test_a_function(source, expected):
    assert Expression.read(source).evaluate(VALUES) == expected


def test_a_text_cannot_grow_without_end():
    assert len(Expression.read('replace(replace(a, "x", a), "x", a)').evaluate({"a": "x" * 10_000})) == 10_000
