"""The expected codes are those of CDISC's code lists TSQM01TC (C132525) and PHQ01TC (C103481)."""

import pytest

from instruments import library
from instruments.errors import DefinitionError
from instruments.library.cdisc import cdisc_codes
from instruments.loader import load_text
from instruments.wording import reworded, texts_of
from tests.released.definitions import RELEASED, SOURCES

SLEEP = """format: 1
key: sleep
title: Sleep
cdisc_category: SLEEP V2
items:
  - id: slow
    text: Slow?
    type: number
    cdisc: {code: SLP0201, name: SLP02-Slow to Sleep}
scores:
  total:
    title: Total
    sum: [slow]
    cdisc: {code: SLP0202, name: SLP02-Total Score, concept: C1}
"""


def test_the_tsqm_and_phq9_hold_cdisc_s_codes():
    category, tests = cdisc_codes(library.load("tsqm"))
    assert category == "TSQM V1.4"
    assert {name: test.code for name, test in tests.items()} == {f"q{n}": f"TSQM01{n:02}" for n in range(1, 15)}
    assert tests["q14"] == ("TSQM0114", "TSQM01-Satisfied/Dissatisfied With Med", "C132631")
    category, tests = cdisc_codes(library.load("phq9"))
    assert category == "PHQ-9"
    assert [test.code for test in tests.values()] == [f"PHQ01{n:02}" for n in range(1, 12)]
    assert tests["total"] == ("PHQ0111", "PHQ01-Total Score", "C113887")


@pytest.mark.parametrize("key", ["tsqm9", "tsqm_vas"])
def test_other_forms_of_the_tsqm_are_not_version_1_4(key):
    assert cdisc_codes(library.load(key)) == ("", {})


@pytest.mark.parametrize("key", ["tsqm", "phq9"])
def test_the_released_text_gets_the_codes_in_any_wording(key):
    old = RELEASED[key]
    pack = reworded(old, {name: name for name in texts_of(old)}, language="es", validated=True)
    assert not old.cdisc_category
    assert cdisc_codes(old) == cdisc_codes(pack) == cdisc_codes(library.load(key))


def test_other_questions_or_scoring_under_a_built_in_key_do_not():
    assert cdisc_codes(load_text(SOURCES["phq9"].replace("label: Sleep", "label: Pain"))) == ("", {})
    eight = cdisc_codes(load_text(SOURCES["phq9"].replace("q8, q9]", "q9]")))
    assert list(eight.tests) == [f"q{n}" for n in range(1, 11)]


def test_any_definition_can_hold_codes():
    tests = {"slow": ("SLP0201", "SLP02-Slow to Sleep", ""), "total": ("SLP0202", "SLP02-Total Score", "C1")}
    assert cdisc_codes(load_text(SLEEP)) == ("SLEEP V2", tests)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "cause"),
    [
        ("SLP0201", "SLEEP0201", 9, "up to 8 capitals"),
        ("SLP0201", "2SLP", 9, "up to 8 capitals"),
        ("Slow to Sleep", "Slow" * 9, 9, "up to 40 ASCII"),
        ("SLEEP V2", "SUEÑO", 4, "ASCII"),
        ("C1}", "103705}", 14, "NCI Thesaurus"),
        ("SLP0202", "SLP0201", 14, "'slow' has the CDISC code 'SLP0201' already"),
        ("Total Score", "Slow to Sleep", 14, "has the CDISC name"),
        (", name: SLP02-Slow to Sleep", "", 9, "'name' is missing"),
        ("cdisc_category: SLEEP V2", "", 9, "'cdisc_category' too"),
        ("type: number", "type: display", 9, "does not apply to an item of type display"),
    ],
)
def test_a_bad_code_is_refused_at_its_line(right, wrong, line, cause):
    with pytest.raises(DefinitionError) as caught:
        load_text(SLEEP.replace(right, wrong))
    assert cause in caught.value.cause
    assert caught.value.line == line
