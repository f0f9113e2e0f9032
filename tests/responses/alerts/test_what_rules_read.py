"""What a rule can read, and which responses it is tried on."""

from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.jobs.queue import run_due
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.answering import save_answers
from epro.responses.entry.sheets import Sheet, enter_sheets
from tests import cast
from tests.responses.alerts.papers import START, enter, raised, watch

SOURCE = """
format: 1
key: ache
title: Ache
attributes: {ward: {label: Ward}}
parts:
  before:
    title: Before
    baseline: true
    items:
      - {id: usual, text: Usual pain, type: number, min: 0, max: 10}
  now:
    title: Now
    items:
      - {id: pain, text: Pain, type: number, min: 0, max: 10}
      - {id: wound, text: Wound pain, type: number, min: 0, max: 10, show_if: 'ward = "surgical"'}
      - {id: fell, text: Last fall, type: date}
      - {id: hurt, text: Pain from it, type: number, min: 0, max: 10, show_if: fell = today}
      - {id: carer, text: Carer, type: text, identifying: true}
scores:
  excess: {title: Excess, formula: pain - usual, min: -10, max: 10}
  wound_pain: {title: Wound pain, formula: wound, min: 0, max: 10}
  fresh_pain: {title: Fresh pain, formula: hurt, min: 0, max: 10}
"""


@pytest.fixture
def aching(db):
    """The part `before` is asked at baseline, and `now` at `later`."""
    publish(actor=CONSOLE, source=SOURCE, name="ache.yaml")
    timepoints = [
        {"key": key, "name": key, "offset": offset, "gives": [{"instrument": "ache", "parts": [part]}]}
        for offset, (key, part) in enumerate([("baseline", "before"), ("later", "now")])
    ]
    study = cast.make_study({"timepoints": timepoints})
    cast.cover_alerts(study)
    person = cast.make_participant(study, start_date=START, attributes={"ward": "surgical"})
    cast.complete(person, "ache", {"usual": 2})
    return person


def test_a_safety_rule_reads_the_baseline_part_and_the_attributes_before_anything_is_scored(aching):
    conditions = ["excess >= 5", "pain > usual", "wound >= 8", "wound_pain >= 8"]
    watch(aching.study, *conditions, instrument="ache", safety=True)
    save_answers(actor=aching.actor, response=cast.start(aching, "ache", "later"), answers={"pain": 7, "wound": 8})
    assert raised(aching) == [("later", each) for each in conditions]


def test_today_is_the_day_of_completion(aching):
    conditions = ["fell = today", "fresh_pain >= 5", "hurt >= 5"]
    watch(aching.study, *conditions, instrument="ache")
    given = {"answers": {"fell": "2020-03-04", "hurt": 5}, "completed_on": date(2020, 3, 4)}
    sheet = Sheet(visit_id=aching.visits.last().pk, instrument="ache", **given)
    enter_sheets(actor=CONSOLE, study=aching.study, sheets=[sheet], reason="Paper")
    run_due()
    assert raised(aching) == [("later", each) for each in conditions]


def test_a_question_that_the_visit_does_not_ask_is_not_blank(aching):
    watch(aching.study, "not answered(pain)", instrument="ache")
    person = cast.make_participant(aching.study, start_date=START, attributes={"ward": "medical"})
    cast.complete(person, "ache", {"usual": 2})
    cast.complete(person, "ache", {}, "later")
    assert raised(person) == [("later", "not answered(pain)")]


def test_the_alert_and_its_event_keep_what_was_read_but_for_identifying_answers(aching):
    when = "pain > 5 and answered(carer)"
    save_rule(actor=CONSOLE, study=aching.study, instrument="ache", title="Needs help", when=when, safety=False)
    cast.complete(aching, "ache", {"pain": 7, "carer": "Bob Hidden"}, "later")
    alert, event = aching.alerts.get(), Event.objects.get(action="alert.raised")
    assert (alert.title, [(fact["name"], fact["value"]) for fact in alert.facts]) == ("Needs help", [("pain", 7)])
    assert (event.subject, event.detail.new["facts"]) == (f"alert:{alert.pk}", alert.facts)


def test_a_question_is_blank_only_once_it_has_been_passed(study, participant):
    watch(study, "not answered(q2)", safety=True)
    response = cast.start(participant, "phq9")
    save_answers(actor=participant.actor, response=response, answers={"q1": 0})
    assert raised(participant) == []
    save_answers(actor=participant.actor, response=response, answers={"q2": None})
    assert raised(participant) == [("baseline", "not answered(q2)")]


def test_a_band_is_compared_with_the_earlier_band(study):
    moved = "band(total) != band(previous(total))"
    watch(study, moved)
    person = cast.make_participant(study, start_date=START)
    enter(person, {"baseline": 5, "second": 9, "third": 10})  # mild, mild, moderate
    assert raised(person) == [("third", moved)]


def test_a_safety_rule_on_change_needs_no_worker(study):
    worse = "q1 > previous(q1)"
    watch(study, worse, safety=True)
    person = cast.make_participant(study, start_date=START)
    enter(person, {"baseline": 1})
    save_answers(actor=person.actor, response=cast.start(person, "phq9", "second"), answers={"q1": 2})
    assert raised(person) == [("second", worse)]


def test_a_new_rule_does_not_search_earlier_answers(study):
    person = cast.make_participant(study, start_date=START)
    enter(person, {"baseline": 1, "second": 12})
    watch(study, "total >= 10", "total > previous(total)")
    enter(person, {"third": 0})
    assert raised(person) == []


def test_one_batch_raises_the_alerts_of_each_response(study):
    person = cast.make_participant(study, start_date=START)
    enter(person, {"baseline": 20, "second": 21, "third": 0})
    assert raised(person) == [("baseline", "total >= 20"), ("second", "total >= 20")]
