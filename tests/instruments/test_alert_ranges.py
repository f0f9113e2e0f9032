"""Alert rules on scores that are known only by their bounds."""

from itertools import combinations_with_replacement

import pytest

from instruments import library
from instruments.alert_ranges import holding
from instruments.loader.alerts import read_alert


def holds(key, when, known=None, **bounds):
    instrument = library.load(key)
    rule = read_alert(instrument, "test", title="Test", when=when, safety=True)
    return bool(holding(instrument, rule, dict.fromkeys(bounds) | (known or {}), bounds))


@pytest.mark.parametrize(
    ("when", "by_hand"),
    [
        ("total >= 20", lambda n: n >= 20),
        ("not (total < 20)", lambda n: n >= 20),
        ("total != 22", lambda n: n != 22),
        ("total = 22", lambda n: n == 22),
        ("total < 15 or total > 16", lambda n: n not in (15, 16)),
        ("total <= 19 or total >= 20", lambda n: True),
        ('band(total) = "severe"', lambda n: n >= 20),
        ('band(total) != "moderately_severe"', lambda n: not 15 <= n <= 19),
        ('band(total) = "severe" or band(total) = "moderately_severe"', lambda n: n >= 15),
        ("total - baseline(total) >= 5", lambda n: n >= 22),
        ("abs(total - baseline(total)) >= 2", lambda n: n not in (16, 17, 18)),
        ("(total - 17) ^ 2 > 1", lambda n: n not in (16, 17, 18)),
        ("10 / (total - 17) < 20", lambda n: n != 17),
        ("if(total > 20, total, 40 - total) > 20", lambda n: n != 20),
        ("sum(total, 1) < 18", lambda n: n < 17),
        ("not answered(total)", lambda n: True),
        ("answered(total) and total > 1", lambda n: False),
    ],
)
def test_a_rule_holds_exactly_when_it_does_for_every_total(when, by_hand):
    for low, high in combinations_with_replacement(range(13, 25), 2):
        expected = all(map(by_hand, range(low, high + 1)))
        assert holds("phq9", when, {"baseline(total)": 17}, total=(low, high)) == expected, (low, high)


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ("effectiveness + convenience <= 70", True),
        ("effectiveness + convenience < 70", False),
        ("convenience - effectiveness >= 5", True),
        ("convenience - effectiveness > 5", False),
        ("effectiveness != 20.3", False),
        ("effectiveness < 20.3 or effectiveness >= 20.3", True),
        ("effectiveness < 20.3 or effectiveness > 20.3", False),
        ("previous(effectiveness) > effectiveness", False),
    ],
)
def test_several_scores_that_need_not_be_whole(when, expected):
    assert holds("tsqm", when, effectiveness=(10.0, 30.0), convenience=(35.0, 40.0)) == expected


@pytest.mark.parametrize(
    ("when", "end"),
    [
        ("q1 > 1", "lower"),
        ("2 >= q1", "higher"),
        ("not (q1 > 1)", "higher"),
        ("baseline(q1) - q1 * 2 >= 1", "higher"),
        ("max(q1, q2) > 1 and answered(q1)", "lower"),
        ("q1 != 0", None),
        ("q1 < 1 or q1 > 2", None),
    ],
)
def test_the_milder_end_is_the_one_away_from_the_alert(when, end):
    assert read_alert(library.load("phq9"), "", title="", when=when, safety=True).milder_end("q1") == end
