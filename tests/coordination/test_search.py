from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.operations.erasure.erasing import erase_identity
from epro.studies.participants import search
from epro.studies.participants.details import change_details
from epro.studies.participants.enrolment import Enrolment, enrol
from epro.studies.staff.access import access_to
from epro.web import paging
from tests import cast

FINDS = {
    "zoe": "N-0012",
    "ZOË lov": "N-0012",
    "lovgren zo": "N-0012",
    "o'ne": "N-0012",
    "oneil": "N-0012",
    "n001": "N-0012",
    "N-00": "N-0012",
    "12": "N-0012",
    "960123": "N-0012",
    "01632960": "N-0012",
    "kite@example.org": "N-0012",
    "strauss": "P1",
    "LUKASZ": "P1",
    "小明": "P10",
    "p1": "P1 P10",
    "P1": "P1",
    "l": "N-0012 P1",
    "trauss": "",
    "zoe strauss": "",
    "%": "",
}


@pytest.fixture
def people(study):
    contact = {"name": "Zoë Løvgren-O’Neil", "email": "red.kite@example.org", "phone": "01632 960123"}
    first = cast.make_participant(study, "N-0012", **contact)
    cast.make_participant(study, "P1", name="Łukasz Strauß")
    cast.make_participant(study, "P10", name="王小明")
    return first


def found(study, text, actor=CONSOLE):
    access = access_to(actor, study)
    return " ".join(sorted(each.code for each in access.participants().filter(search.Search(access, text).q())))


@pytest.mark.parametrize("few", [0, 2, search.FEW])
def test_the_start_of_any_word_finds_them_however_common_it_is(study, people, monkeypatch, few):
    monkeypatch.setattr(search, "FEW", few)
    assert {text: found(study, text) for text in FINDS} == FINDS


def test_an_analyst_searches_codes_alone(study, people, staff):
    cast.make_participant(study, "AB", name="Abigail")
    texts = ("zoe", "kite", "960123", "abi", "n001", "ab")
    assert [found(study, text, staff.analyst.actor) for text in texts] == ["", "", "", "", "N-0012", "AB"]


def test_it_follows_a_change_of_name_and_an_erasure(study, people):
    change_details(actor=CONSOLE, participant=people, details={"name": "Zoë Married"})
    assert [found(study, text) for text in ("oneil", "marr")] == ["", "N-0012"]
    erase_identity(actor=CONSOLE, participant=people, reason="They asked")
    assert [found(study, text) for text in ("marr", "kite", "960123", "12")] == ["", "", "", "N-0012"]


def test_a_long_list_is_counted_only_so_far_ahead(study, staff, signed_in, monkeypatch):
    monkeypatch.setattr(paging, "LOOK_AHEAD", 50)
    start = {"start_date": date(2026, 1, 1), "site": study.sites.first()}
    enrol(actor=CONSOLE, study=study, people=[Enrolment(code=f"{n:02}", **start) for n in range(60)])
    client = signed_in(staff.coordinator)
    pages = {"1": "1 to 25 of more than 50", "2": "26 to 50 of 60", "9" * 30: "51 to 60 of 60", "x": "1 to 25 of more"}
    assert [page for page, words in pages.items() if words not in client.get(f"/studies/tsqm/?page={page}").text] == []
