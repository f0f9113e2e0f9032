import json
from datetime import timedelta

import pytest
from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.errors import Conflict, Refused
from epro.jobs.queue import run_due
from epro.operations.erasure.erasing import erase_identity
from epro.operations.erasure.record import whole_record
from epro.operations.locks import lock_study
from epro.operations.trail.verifying import verify
from epro.responses.alerts.actions import acknowledge
from epro.responses.entry.corrections import correct_response
from epro.responses.mending.moving import doubts_about, move_response
from epro.responses.mending.voiding import restore_response
from epro.responses.models import Response
from epro.studies.models import Participant, Role
from epro.studies.staff.access import access_to
from tests import cast
from tests.operations.trail.lives import carer_study, tables
from tests.responses.mending.papers import diary_entry, exported, keyed, phq, place, visit


def test_answers_move_to_another_participant_and_back(study, ann, bob, by):
    response = keyed(ann, phq(2))
    [copy] = move_response(response=response, to=place(bob, "second"), **by)
    assert exported(study) == {"A-1": {}, "B-2": {"second": 16}}
    assert [visit(ann).state, visit(bob, "second").state] == ["pending", "complete"]
    with pytest.raises(Refused, match="Move them back"):
        restore_response(response=response, **by)
    with pytest.raises(Refused, match="already been voided or moved"):
        move_response(response=response, to=place(bob), **by)
    move_response(response=copy, to=place(ann), **by)
    assert exported(study) == {"A-1": {"baseline": 16}, "B-2": {}}


def test_the_open_alert_stays_and_the_right_person_gets_their_own_at_once(ann, bob, by):
    move_response(response=keyed(ann, phq(0, q9=1)), to=place(bob), **by)
    assert [each.alerts.open().filter(safety=True).count() for each in (ann, bob)] == [1, 1]
    assert bob.alerts.get().notices.exists()


def test_acknowledging_for_the_wrong_person_does_not_cover_the_right_one(ann, bob, staff, by):
    response = keyed(ann, phq(0, q9=1))
    acknowledge(actor=staff.clinician.actor, alert=ann.alerts.get(), note="She says that she is well")
    move_response(response=response, to=place(bob), **by)
    assert bob.alerts.get().is_open


def test_two_papers_are_swapped_in_one_step(study, ann, bob, by):
    hers, his = keyed(ann, phq(1)), keyed(bob, phq(2))
    with pytest.raises(Conflict, match="other answers at Baseline of B-2"):
        move_response(response=hers, to=place(bob), **by)
    move_response(response=hers, to=place(bob), displacing=his, swap=True, **by)
    assert exported(study) == {"A-1": {"baseline": 16}, "B-2": {"baseline": 8}}


def test_a_draft_in_the_way_is_voided_only_as_it_was_seen(study, ann, bob, by):
    response, draft = keyed(ann, phq(1)), cast.start(bob, "phq9")
    with pytest.raises(Refused, match="still a draft"):
        move_response(response=response, to=place(bob), displacing=draft, swap=True, **by)
    since = cast.save_answers(actor=bob.actor, response=draft, answers={"q1": 1})
    with pytest.raises(Conflict):
        move_response(response=response, to=place(bob), displacing=draft, **by)
    move_response(response=response, to=place(bob), displacing=since, **by)
    assert exported(study) == {"A-1": {}, "B-2": {"baseline": 8}}


def test_a_diary_entry_joins_the_other_diary(ann, bob, by):
    entry, _ = diary_entry(ann), diary_entry(bob)
    assert [each.kind for each in doubts_about(entry, place(bob, None))] == ["same_day"]
    with pytest.raises(Refused, match="is not asked at Baseline of B-2"):
        move_response(response=entry, to=place(bob), **by)
    [copy] = move_response(response=entry, to=place(bob, None), **by)
    assert (copy.occurrence, ann.responses.count(), bob.responses.count()) == (2, 0, 2)


def test_lateness_and_doubts_are_those_of_the_new_place(study, ann, by):
    earlier = cast.make_participant(study, "E-3", start_date=timezone.localdate() - timedelta(days=300))
    response = keyed(ann, phq(1))
    assert [each.field for each in doubts_about(response, place(earlier))] == ["completed_on"]
    assert [response.late, move_response(response=response, to=place(earlier), **by)[0].late] == [False, True]


def test_other_parts_cannot_take_the_answers(db):
    person = cast.make_participant(cast.make_study("mtsm"), arm="usual")
    item = next(iter(cast.start(person, "mtsm").definition.questions.values()))
    response = cast.complete(person, "mtsm", {item.id: item.options[0].code})
    with pytest.raises(Refused, match="None of the questions that were answered is asked at Month 6"):
        doubts_about(response, place(person, "month6"))


@pytest.mark.parametrize("site", ["north", "south"])
def test_staff_of_one_site_move_nothing_in_or_out(study, ann, bob, site):
    actor = cast.make_user("local", study, Role.COORDINATOR, sites=[site]).actor
    with pytest.raises(Refused, match="not at one of your sites"):
        move_response(actor=actor, response=keyed(ann, phq(1)), to=place(bob), reason="A slip")


@pytest.fixture
def moved(db):
    """Zq's paper was keyed and corrected in Wy's record, where it raised an alert, and was then moved."""
    study = carer_study()
    staff = cast.make_staff(study)
    wrong, right = (
        cast.make_participant(study, f"{mark}-1".swapcase(), name=f"{mark}name", attributes={"doctor": f"{mark}doc"})
        for mark in ("Wy", "Zq")
    )
    keyed(wrong, {"who": "Wyson", "hours": 1}, "t1", "carer")
    response = keyed(wrong, {"who": "Zqson", "how": "Zqshops", "hours": 61.25}, "t0", "carer")
    correct_response(actor=CONSOLE, response=response, answers={"who": "Zqniece"}, reason="Zqrang")
    acknowledge(actor=staff.clinician.actor, alert=wrong.alerts.get(), note="About Zqson")
    move_response(actor=CONSOLE, response=response, to=place(right, "t0"), reason="Zqname's, and not Wyname's")
    run_due()
    return study, wrong, right


def test_erasing_the_right_person_reaches_what_was_left_in_the_wrong_record(moved):
    study, wrong, right = moved
    lock_study(actor=CONSOLE, study=study)
    erase_identity(actor=CONSOLE, participant=right, reason="They asked")
    words = ("Zqname", "Zqdoc", "Zqson", "Zqshops", "Zqniece", "Zqrang")
    assert [(label, word) for label, rows in tables().items() for word in words if word in str(rows)] == []
    assert wrong.responses.get().answers["who"] == "Wyson"
    assert "Wyson" in str(tables()["audit.Detail"])
    assert verify().problems == []


def test_erasing_the_wrong_person_leaves_the_moved_answers_whole(moved):
    _, wrong, right = moved
    erase_identity(actor=CONSOLE, participant=wrong, reason="They asked")
    words = ("Wyname", "Wydoc", "Wyson")
    assert [(label, word) for label, rows in tables().items() for word in words if word in str(rows)] == []
    assert right.responses.get().answers == {"who": "Zqniece", "how": "Zqshops", "hours": 61.25}
    assert verify().problems == []
    with pytest.raises(Refused, match="could say who they are"):
        doubts_about(right.responses.get(), place(Participant.objects.get(pk=wrong.pk), "t0"))


def test_each_persons_own_export_holds_their_answers_and_none_of_the_others(moved):
    study, wrong, right = moved
    wrongs, rights = (
        json.dumps(whole_record(access_to(CONSOLE, study), each), cls=DjangoJSONEncoder) for each in (wrong, right)
    )
    assert [word for word in ("Zq", right.code, "61.25", "Much help") if word in wrongs] == []
    assert [word for word in ("Wy", wrong.code) if word in rights] == []
    assert all(word in rights for word in ("Zqson", "Zqniece", "Zqrang", "61.25"))
    assert "Wyson" in wrongs
    assert "Questionnaire moved away" in wrongs
    assert Response.with_voided.count() == 3
