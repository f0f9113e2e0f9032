import importlib
from functools import partial

import pytest

from benchmarks import BENCHMARKS
from benchmarks.figures import Figure, alternate, p95, table

figure = partial(Figure, work="work", against="bare", value=30, baseline=20, unit="ms")


@pytest.mark.parametrize(
    ("limits", "met"),
    [
        ({"at_most": 1.5}, True),
        ({"at_most": 1.49}, False),
        ({"at_least": 1.5}, True),
        ({"at_least": 1.51}, False),
        ({"at_most": 2, "sound": False}, False),
        ({}, None),
    ],
)
def test_a_figure_is_judged_by_its_ratio_and_its_conditions(limits, met):
    assert figure(**limits).met is met


def test_the_table_says_what_was_missed():
    row = table([figure(at_most=1.2, note="no error")]).splitlines()[-1]
    assert row == "| work: 30 ms | bare: 20 ms | 1.50× | at most 1.2× | **missed**; no error |"


def test_contenders_take_turns_to_go_first_and_the_warm_up_is_dropped():
    clock = iter(range(8))
    assert alternate(clock.__next__, clock.__next__, rounds=3) == [[2, 5, 6], [3, 4, 7]]


def test_p95_is_the_value_that_one_in_twenty_exceed():
    assert p95(range(100, 0, -1)) == 95


def test_every_benchmark_can_be_loaded():
    assert all(callable(importlib.import_module(f"benchmarks.{name}").measure) for name in BENCHMARKS)
