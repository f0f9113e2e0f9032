"""Each exported response is read with its own participant's facts, date and baseline."""

from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.scope import scope_of
from epro.studies.staff.access import access_to
from tests import cast

SOURCE = """
format: 1
key: falls
title: Falls
attributes: {ward: {label: Ward}}
parts:
  before:
    title: Before
    baseline: true
    items:
      - {id: usual, text: Usual pain, type: number}
  now:
    title: Now
    items:
      - {id: pain, text: Pain, type: number}
      - {id: wound, text: Wound pain, type: number, show_if: 'ward = "surgical"'}
      - {id: fell, text: Last fall, type: date}
      - {id: hurt, text: Pain from it, type: number, show_if: fell = today}
scores:
  excess: {title: Excess, formula: pain - usual}
"""


@pytest.fixture
def study(db):
    publish(actor=CONSOLE, source=SOURCE, name="falls.yaml")
    timepoints = [
        {"key": part, "name": part, "offset": offset, "gives": [{"instrument": "falls", "parts": [part]}]}
        for offset, part in enumerate(["before", "now"])
    ]
    return cast.make_study({"timepoints": timepoints})


def enrol(study, code, **fields):
    return cast.make_participant(study, code, start_date=date(2020, 3, 1), attributes={"ward": "surgical"}, **fields)


def enter(person, timepoint, day, **answers):
    """The scores are left waiting."""
    visit = person.visits.get(timepoint__key=timepoint)
    sheet = Sheet(visit_id=visit.pk, instrument="falls", answers=answers, completed_on=date(2020, 3, day))
    enter_sheets(actor=CONSOLE, study=person.study, sheets=[sheet], reason="Paper")


def people(study):
    return list(Reader(scope_of(access_to(CONSOLE, study))).people())


def test_answers_that_were_asked_because_of_an_attribute_or_the_date_are_kept(study):
    answers = {"pain": 7, "wound": 8, "fell": "2020-03-04", "hurt": 5}
    enter(enrol(study, "A", time_zone="Asia/Tokyo"), "now", 4, **answers)
    enrol(study, "B")
    first, second = people(study)
    assert (first.records[0].answers, first.records[0].pack) == (answers, "")
    assert (first.time_zone, second.time_zone) == ("Asia/Tokyo", "UTC")


def test_arms_come_unless_they_are_declined(odd):
    assert people(odd)[0].arm == "verum"


def test_responses_come_by_date_and_a_waiting_score_uses_its_own_baseline(study):
    for code, usual in (("A", 2), ("B", 6)):
        person = enrol(study, code)
        enter(person, "now", 4, pain=7)
        enter(person, "before", 1, usual=usual)
    found = people(study)
    assert [[record.visit.key for record in person.records] for person in found] == [["before", "now"]] * 2
    assert [person.records[1].scores["excess"].value for person in found] == [5, 1]
