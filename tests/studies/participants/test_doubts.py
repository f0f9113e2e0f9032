"""The rules that every way of enrolling shares."""

from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.studies.models import Role
from epro.studies.participants.doubtful_details import doubtful_details
from epro.studies.participants.doubts import Grade
from epro.studies.participants.duplicates import code_key, likely_duplicates
from epro.studies.participants.placeholders import without_placeholder
from epro.studies.staff.access import access_to
from instruments.tables.problems import CellError
from tests import cast

ASK, WARN = Grade.MUST_ASK, Grade.UNLIKELY
BORN, HOME = date(1950, 3, 14), "home@example.org"
ENROLLED = [
    {"code": "0041", "name": "Zoë Ann O'Neil", "email": HOME, "birth_date": BORN, "phone": "07700 900123"},
    {"code": "100000", "name": "Example Two"},
    {"code": "001017"},
    {"code": "Ab-7"},
]
NEWCOMERS = [
    ({"code": "41", "name": "zoe ann oneil"}, ASK, "0041"),
    ({"code": "41.0", "email": HOME.upper()}, ASK, "0041"),
    ({"code": "1e+05", "name": "Example Two"}, ASK, "100000"),
    ({"code": "100,000", "name": "Two, Example"}, ASK, "100000"),
    ({"code": "X1", "name": "Mrs Zoe O’Neil", "birth_date": BORN}, ASK, "0041"),
    ({"code": "X2", "name": "O'Neil, Zoë Ann", "phone": "+44 7700 900 123"}, ASK, "0041"),
    ({"code": "X3", "name": "Zoe O'Neil", "email": HOME, "birth_date": date(1950, 4, 13)}, WARN, "0041"),
    ({"code": "X4", "email": HOME, "birth_date": BORN}, WARN, "0041"),
    ({"code": "AB-7"}, WARN, "Ab-7"),
    ({"code": "1017"}, None, None),
    ({"code": "41", "name": "Someone Else", "email": HOME}, None, None),
    ({"code": "husband", "name": "Tom O'Neil", "email": HOME, "phone": "07700 900123"}, None, None),
    ({"code": "twin", "name": "Zoë Jo O'Neil", "email": HOME, "birth_date": BORN}, None, None),
    ({"code": "namesake", "name": "Example Two"}, None, None),
    (ENROLLED[0], None, None),
]


def test_the_same_person_is_noticed_and_two_people_are_two(study, django_assert_num_queries):
    access = access_to(CONSOLE, study)
    for person, grade, code in NEWCOMERS:
        found = likely_duplicates(access, [*ENROLLED, person]).get(len(ENROLLED))
        assert (found and (found.grade, found.code)) == (grade and (grade, code)), person
    for person in ENROLLED:
        cast.make_participant(study, **person)
    crowd = [{"code": f"N{number}", "name": f"Person {number}", "email": HOME} for number in range(30)]
    for person, grade, code in NEWCOMERS:
        for others in ([], crowd):
            with django_assert_num_queries(1):
                found = likely_duplicates(access, [person, *others])
            assert [(each.grade, each.code) for each in found.values()] == ([(grade, code)] if grade else []), person


def test_a_run_of_codes_that_lost_their_zeros_is_unlikely_even_with_no_details(study):
    for code in ("001", "002", "003"):
        cast.make_participant(study, code)
    found = likely_duplicates(access_to(CONSOLE, study), [{"code": code} for code in "1234"])
    assert [(each.grade, each.code) for each in found.values()] == [(WARN, "001"), (WARN, "002"), (WARN, "003")]


def test_someone_at_another_site_is_not_named(study):
    cast.make_participant(study, site="south", **ENROLLED[0])
    user = cast.make_user("northern", study, Role.COORDINATOR, sites=["north"])
    [found] = likely_duplicates(access_to(user.actor, study), [ENROLLED[0] | {"code": "N1"}]).values()
    assert found.code is None
    assert "0041" not in found.message


def test_codes_are_alike_only_by_how_they_are_written():
    assert len({code_key(code) for code in ("P-007", "p7", "P 07", "P_007")}) == 1
    assert len({code_key(code) for code in ("1-23", "12-3", "123", "1.23", "1230", "03-04-1234")}) == 5


@pytest.mark.parametrize(
    ("start", "born", "expected"),
    [
        ("2027-03-01", "1950-03-14", []),
        ("2025-06-01", "2024-06-01", []),
        ("2072-03-01", None, [("start_far_away", WARN)]),
        ("2017-03-01", None, [("start_far_away", WARN)]),
        ("2026-03-01", "2026-03-02", [("born_after_start", ASK)]),
        ("2027-03-01", "1900-01-01", [("impossible_age", ASK)]),
        ("2027-03-01", "1915-01-01", [("unlikely_age", WARN)]),
        ("2027-03-01", "2027-01-14", [("unlikely_age", WARN)]),
    ],
)
def test_start_dates_and_dates_of_birth(start, born, expected):
    found = doubtful_details(date.fromisoformat(start), born and date.fromisoformat(born), date(2027, 3, 1))
    assert [(each.kind, each.grade) for each in found] == expected


def test_placeholders_are_no_value_and_errors_are_refused():
    for text in ("NA", " N/A ", "n/a", "NULL", "NaN", "nan", "<NA>", ".", "-", "\\N"):
        assert without_placeholder(text) == ""
    for text in ("Na", "Nan", "Null", "None", "#12 High Street", "#4", "NA-1"):
        assert without_placeholder(text) == text
    for text in ("#N/A", "#REF!", "#DIV/0!", "#NAME?", "#VALUE!", "#NULL!", "#¡REF!", "#NV", "#####", "Err:502"):
        with pytest.raises(CellError, match="spreadsheet's error"):
            without_placeholder(text)
