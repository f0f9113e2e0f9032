"""Keeps the harnesses in working order between runs of the fuzzer."""

import random

import pytest

from tests.fuzz.targets import TARGETS, seeds


@pytest.mark.parametrize("target", TARGETS)
def test_the_seeds_are_read_and_their_damaged_copies_get_only_clear_errors(target):
    function, refusal = TARGETS[target]
    chance, refused = random.Random(1), 0
    for seed in seeds(target):
        function(seed)
        for _ in range(2 if target == "workbook" else 30):
            damaged = bytearray(seed)
            damaged[chance.randrange(len(seed))] = chance.choice(b'\x00\xff"(<:9')
            try:
                function(bytes(damaged))
            except refusal:
                refused += 1
    assert refused
