from fractions import Fraction

import pytest

from instruments.errors import ExpressionError
from instruments.expressions import Constant, Expression, Name, Operation, parse, quote

VALUES = {"one": 1, "tenth": 0.1, "code": "01", "word": "abc", "boxes": [1, "b", -3], "born": "2000-03-01", "gap": None}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", Fraction(13, 2)),
        ("10 - 3 - 2", 5),
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 2", 512),
        ("2 ^ -1", 0.5),
        ("tenth + 0.2 = 0.3", True),
        ("1 / 49 * 49", 1),
        ("'2' + one", 3),
        ("(one = 1) + (one = 2)", 1),
        ("one = '1' AND code = 1 and word <> 'abd'", True),
        ("true or false and false", True),
        ("not one = 2", True),
        ("'10' > '9'", True),
        ("word > 5 or word < 5", False),
        ("born < '2000-10-01'", True),
        ("boxes has '1' and boxes has 'b' and boxes has -3 and not boxes has 2", True),
        ("count(boxes, gap, 0)", 4),
        ("median(1, 2, 4, 9)", 3),
        ("stdev(1, 3, 5)", 2),
        ("round(25.25, 1)", Fraction("25.3")),
        ("round(1.005, 2)", Fraction("1.01")),
        ("round(-2.5)", -3),
        ("round(1250, -2)", 1300),
        ("rounddown(2.99, 1)", Fraction("2.9")),
        ("roundup(2.01)", 3),
        ("abs(-3) + sqrt(1 / 9)", Fraction(10, 3)),
        ("round(log(1000, 10) + exp(0), 6)", 4),
        ("datediff('2000-03-01', '2000-02-01', 'd')", 29),
        ("datediff(born, '2000-02-01', 'd', true)", -29),
        ("datediff(born, '2001-03-01', 'y')", 365 / Fraction("365.2425")),
        ("datediff(born, '2000-04-01', 'M')", 31 / Fraction("30.44")),
        ("if(one, 'it''s', 2)", "it's"),
    ],
)
def test_value(source, expected):
    assert Expression.read(source).evaluate(VALUES) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("gap = '' and gap = blank and 0 != blank", True),
        ("gap <> 0", True),
        ("gap = 0 or gap < 5 or gap >= 5 or gap has 1 or answered(gap)", False),
        ("not gap", True),
        ("if(gap, 1, 2)", 2),
        ("sum(gap, 1, 2)", 3),
        ("mean(gap, 1, 2)", 1.5),
        ("min(gap, 4) + max(gap, -1)", 3),
    ],
)
def test_missing_values(source, expected):
    assert Expression.read(source).evaluate(VALUES) == expected


@pytest.mark.parametrize(
    "source",
    [
        *("gap + 1", "gap * 0", "-gap", "sum(gap)", "round(gap)", "word + 1", "boxes + 1", "stdev(1)"),
        *("1 / 0", "0 ^ -1", "9 ^ 9 ^ 9", "10 ^ 300 * 10 ^ 300", "exp(9999)", "sqrt(-1)", "(-8) ^ 0.5", "log(0)"),
        *("log(2, 1)", "datediff(gap, born, 'd')", "datediff(word, born, 'd')"),
    ],
)
def test_no_number_is_missing(source):
    assert Expression.read(source).evaluate(VALUES) is None


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("one +", "ends too soon"),
        ("one == 1", "at character 6"),
        ("one android", "at character 5"),
        ("1 < one < 3", "at character 9"),
        ("one.real", "at character 4"),
        ("open('x')", "no function 'open'"),
        ("if(1, 2)", "at least 3"),
        ("abs(1, 2)", "at most 1"),
        ("value(1)", "an item's id"),
        ("datediff(a, b, 'weeks')", "unit"),
        pytest.param("abs(" * 151 + "1" + ")" * 151, "150 deep", id="deep"),
        pytest.param("1+" * 25_001, "50,000 characters", id="long"),
    ],
)
def test_refused(source, cause):
    with pytest.raises(ExpressionError, match=cause):
        parse(source)


def test_long_and_deep_expressions_within_the_limits():
    assert Expression.read(" + ".join(["one"] * 1000)).evaluate(VALUES) == 1000
    assert Expression.read("if(gap, 0, " * 150 + "7" + ")" * 150).evaluate(VALUES) == 7


@pytest.mark.parametrize("name", ["q1", "/44250-9", "1.1", "a`b", "AND", "today", "âge", "two words", "sum", "order"])
def test_any_id_can_be_written(name):
    assert parse(f"{quote(name)} > -1") == Operation(">", (Name(name), Constant(-1)))
