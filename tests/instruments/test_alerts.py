"""Reading alert rules, and when they hold."""

import pytest

from instruments import library
from instruments.errors import DefinitionError, ExpressionError
from instruments.loader import load_text
from instruments.loader.alerts import read_alert

OWN = "format: 1\nkey: own\ntitle: Own\nitems:\n  - {id: a, type: number, text: A}\n"


def rule(when, key="phq9"):
    return read_alert(library.load(key), "test", title="Test", when=when, safety=True)


@pytest.mark.parametrize(
    ("when", "known", "holds"),
    [
        ("q9 >= 1", {"q9": 1}, True),
        ("q9 >= 1", {"q9": None}, False),
        ("q9 != 0", {}, False),
        ("q9 != 0", {"q9": None}, True),
        ("not answered(q9)", {"q8": 1}, False),
        ("q2 = 3 or q9 > 0", {"q2": 3}, True),
        ("q2 = 3 and q9 != 0", {"q2": 3}, False),
        ("total - baseline(total) >= 5", {"total": 12, "baseline(total)": 7}, True),
        ("total - previous(total) >= 5", {"total": 12, "previous(total)": 8}, False),
        ("band(total) != band(previous(total))", {"band(total)": "mild"}, False),
        ("band(total) != band(previous(total))", {"band(total)": "mild", "band(previous(total))": "minimal"}, True),
    ],
)
def test_a_rule_waits_for_what_it_reads(when, known, holds):
    assert rule(when).holds(known) == holds


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ("totl > 3", "no item or score 'totl'; did you mean 'total'"),
        ("q9 >", "ends too soon"),
        ("total", "must test an answer or a score"),
        ("q9 = 1 or 2", "each side of its 'or'"),
        ("q9 > 3", "can never hold, because it runs from 0 to 3"),
        ("total = 28", "runs from 0 to 27"),
        ('q9 = "Several days"', "its codes are 0, 1, 2, 3"),
        ('band(total) = "Severe"', "one of 'minimal'"),
        ('band(total) > "mild"', "with = or !="),
        ('band(q9) = "mild"', "not a score with bands"),
        ("baseline(q1 + q2) > 1", "takes the id of an item or a score"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(when, cause):
    with pytest.raises(ExpressionError, match=cause):
        rule(when)


def test_a_definitions_fault_names_its_line():
    with pytest.raises(DefinitionError, match="line 9: Own has no item or score 'b'"):
        load_text(OWN + "alerts:\n  high:\n    title: High\n    when: b > 1\n")


def test_only_an_alert_may_look_back():
    with pytest.raises(DefinitionError, match=r"baseline\(\) can be used only in an alert"):
        load_text(OWN + "scores:\n  gain:\n    title: Gain\n    formula: a - baseline(a)\n")
