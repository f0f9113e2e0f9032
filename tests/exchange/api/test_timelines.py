from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.responses.entry.answering import save_answers
from epro.responses.timeline.attention import concerns_of
from epro.responses.timeline.loading import all_answers_of, timelines_of
from epro.responses.timeline.reviews import mark_reviewed
from epro.studies.models import Participant
from tests import cast
from tests.exchange.api.clients import Program

DAYS = ["baseline", "second", "third"]
OWN = """\
format: 1
key: own
title: Own
items:
  - {id: pain, label: Pain, type: rating, text: How bad?, min: 0, max: 10}
  - {id: weight, label: Weight, type: number, text: How heavy?, unit: kg}
scores:
  total: {title: Trouble, sum: [pain], better: lower, decimals: 0}
attention:
  - {of: total, at_least: 7, change: 3}
  - {of: weight, over: 150}
"""


@pytest.fixture
def study(db):
    publish(actor=CONSOLE, source=OWN, name="own.yaml")
    timepoints = [
        {"key": key, "name": key.title(), "offset": day, "gives": [{"instrument": "own"}]}
        for day, key in enumerate(DAYS)
    ]
    arms = [{"key": "placebo", "name": "Placebo"}, {"key": "active", "name": "Active"}]
    return cast.make_study({"timepoints": timepoints, "arms": arms}, hide_arms=True)


@pytest.fixture
def participant(study):
    return cast.make_participant(study, arm="placebo", start_date=timezone.localdate() - timedelta(days=2))


def read(program, participant):
    reply = program.get(f"/participants/{participant.pk}/timelines")
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_results_come_in_the_visits_order_with_their_changes_and_reasons(program, participant):
    third, first, second = (
        cast.complete(participant, "own", {"pain": pain}, key).pk
        for key, pain in (("third", 7), ("baseline", 2), ("second", 8))
    )
    reply = read(program, participant)
    [timeline] = reply["timelines"]
    results = [(each["response_id"], each["visit"], each["scores"]["total"]["value"]) for each in timeline["results"]]
    assert results == [(first, "baseline", 2), (second, "second", 8), (third, "third", 7)]
    assert timeline["results"][0]["completed_on"] == participant.today().isoformat()
    both = {"beyond_error": None, "same_day": True}
    assert timeline["changes"] == {
        "total": {
            "response_id": third,
            "from_first": {"since_response_id": first, "amount": 5, "direction": "worse", "counts": True} | both,
            "from_previous": {"since_response_id": second, "amount": -1, "direction": "better", "counts": False} | both,
        }
    }
    [concern] = timeline["attention"]
    assert (
        concern["reason"]
        == "Own, Trouble: high, 7 of 10; worse by 5 since Baseline (was 2, but answered on the same day)"
    )
    facts = [concern[name] for name in ("kind", "key", "response_id", "at_level", "worsened", "reviewed")]
    assert (facts, reply["needs_attention"]) == (["score", "total", third, True, True, False], True)
    assert "timelines" in str(Event.objects.get(action="api.viewed").detail.values)


def test_a_review_shows_without_its_note_or_a_hidden_arm_until_something_new_arrives(study, staff, participant):
    cast.complete(participant, "own", {"pain": 9})
    shown = [each.key for each in concerns_of(timelines_of([participant])[participant.pk])]
    mark_reviewed(actor=staff.clinician.actor, participant=participant, shown=shown, note="Rang her daughter")
    program = Program(staff.clinician, study)
    reply = read(program, participant)
    [concern] = reply["timelines"][0]["attention"]
    assert (reply["needs_attention"], concern["reviewed"], bool(concern["reviewed_at"])) == (False, True, True)
    assert not [word for word in ("daughter", "placebo") if word in str(reply).lower()]

    cast.complete(participant, "own", {"pain": 9}, "second")
    assert read(program, participant)["needs_attention"]


def test_drafts_and_withdrawn_data_are_left_out(program, participant):
    cast.complete(participant, "own", {"pain": 9})
    cast.start(participant, "own", "second")
    [timeline] = read(program, participant)["timelines"]
    assert (len(timeline["results"]), timeline["changes"]) == (1, {})

    Participant.objects.update(data_withdrawn=True)
    reply = read(program, participant)
    assert (reply["timelines"], reply["needs_attention"]) == ([], False)


def test_a_result_that_cannot_be_scored_is_no_all_clear(program, participant):
    cast.complete(participant, "own", {"pain": 1})
    assert not read(program, participant)["timelines"][0]["incomplete"]
    cast.complete(participant, "own", {"weight": 70}, "second")
    assert read(program, participant)["timelines"][0]["incomplete"]


def test_a_concerning_draft_needs_attention_without_its_answers_being_served(staff, program, participant):
    def flags():
        reply = read(program, participant)
        assert reply["timelines"] == []
        return reply["needs_attention"], reply["unsent"]

    draft = cast.start(participant, "own")
    save_answers(actor=participant.actor, response=draft, answers={"pain": 1})
    assert flags() == (False, [])

    save_answers(actor=participant.actor, response=draft, answers={"pain": 9})
    assert flags() == (True, ["own"])

    shown = [each.key for each in all_answers_of([participant])[participant.pk].concerns]
    mark_reviewed(actor=staff.clinician.actor, participant=participant, shown=shown)
    assert flags() == (False, [])

    save_answers(actor=participant.actor, response=draft, answers={"pain": 10})
    assert flags() == (True, ["own"])

    Participant.objects.update(data_withdrawn=True)
    assert flags() == (False, [])


def test_an_answer_that_is_now_identifying_is_no_longer_quoted(study, staff, program, participant):
    cast.complete(participant, "own", {"pain": 1, "weight": 187})
    analyst = Program(staff.analyst, study)
    assert "187 kg" in str(read(analyst, participant))

    revised = OWN.replace("unit: kg", "unit: kg, identifying: true").replace("  - {of: weight, over: 150}\n", "")
    publish(actor=CONSOLE, source=revised, name="own.yaml")
    assert read(analyst, participant)["timelines"][0]["attention"] == []
    assert "187" not in str(read(program, participant))


def test_it_needs_the_scope_to_read(study, staff, participant):
    assert (
        Program(staff.coordinator, study, "enrol").get(f"/participants/{participant.pk}/timelines").status_code == 403
    )
