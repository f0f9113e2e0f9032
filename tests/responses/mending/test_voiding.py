import json

import pytest
from django.http import Http404
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.errors import Conflict, Locked, Refused
from epro.jobs.queue import run_due
from epro.operations.locks import lock_study
from epro.operations.trail.verifying import verify
from epro.outreach.timetable import obstacle
from epro.responses.alerts.actions import acknowledge
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.answering import save_answers
from epro.responses.mending.enrolments import mark_in_error
from epro.responses.mending.external_values import restore_external, void_external
from epro.responses.mending.moving import move_response
from epro.responses.mending.voiding import restore_response, restore_responses, void_response, void_responses
from epro.responses.models import CaseloadEntry, ExternalValue, Response, Score
from epro.responses.results.external_measures import record_external
from epro.studies.models import Role
from epro.studies.participants.codes import change_code
from epro.studies.participants.links import link_path
from epro.studies.participants.notes import add_note
from epro.studies.schedule.rescheduling import replan
from epro.studies.schedule.visits import mark_missed
from tests import cast
from tests.responses.mending.papers import diary_entry, exported, keyed, phq, place, visit
from tests.responses.results.test_scoring import EXPECTED, MET


def test_a_voided_response_counts_for_nothing_until_it_is_restored(study, ann, by):
    response = keyed(ann, phq(2))
    assert obstacle(visit(ann), ann.today()) == "The visit is complete."
    void_response(response=response, **by)
    assert exported(study) == {"A-1": {}}
    assert (Score.objects.count(), CaseloadEntry.objects.count()) == (0, 0)
    assert (visit(ann).state, obstacle(visit(ann), ann.today())) == ("pending", "")
    assert verify().problems == []
    restore_response(response=response, **by)
    assert exported(study) == {"A-1": {"baseline": 16}}
    assert (visit(ann).state, CaseloadEntry.objects.filter(band="").count()) == ("complete", 1)


def test_voiding_behind_the_trails_back_is_found(study, ann, by):
    response = keyed(ann, phq(2))
    Response.objects.update(voided_at=response.saved_at)
    assert "differs from the trail in its voided" in verify().problems[0]
    Response.with_voided.update(voided_at=None)


def test_the_place_is_free_and_restoring_asks_about_what_filled_it(study, ann, by):
    wrong = keyed(ann, phq(2))
    void_response(response=wrong, **by)
    right = cast.complete(ann, "phq9", phq(1))
    assert exported(study) == {"A-1": {"baseline": 8}}
    with pytest.raises(Refused, match="A-1 now has other answers to PHQ-9 at Baseline"):
        restore_response(response=wrong, **by)
    restore_response(response=wrong, displacing=right, **by)
    assert exported(study) == {"A-1": {"baseline": 16}}


def test_a_missed_visit_that_the_wrong_paper_completed_is_missed_again(ann, by):
    mark_missed(visits=[visit(ann)], actor=CONSOLE, reason="In hospital")
    void_response(response=keyed(ann, phq(1)), **by)
    assert (visit(ann).state, visit(ann).missed_reason) == ("missed", "In hospital")


def test_a_voided_response_does_not_complete_its_visit_when_the_schedule_changes(db):
    person = cast.make_participant(cast.make_study("ptss", companions=True))
    cast.complete(person, "pain_change", {}, "week2")
    void_response(actor=CONSOLE, response=cast.complete(person, "ptss", {}, "week2"), reason="A slip")
    replan(actor=CONSOLE, participants=[person])
    assert visit(person, "week2").state == "started"


def test_a_safety_alert_stays_until_acknowledged_and_others_are_set_aside(study, ann, staff, signed_in, by):
    save_rule(actor=CONSOLE, study=study, instrument="phq9", title="High", when="total > 10")
    response = keyed(ann, phq(2, q9=2))
    everything = set(ann.alerts.open())
    void_response(response=response, **by)
    [alert] = ann.alerts.open()
    assert (alert.safety, bool(alert.remind_at), len(everything) > 1) == (True, True, True)
    client = signed_in(staff.clinician)
    assert "since been voided" in client.get(reverse("alerts:alert", args=["mood", alert.pk])).text
    assert "(since voided)" in client.get(reverse("reports:summary", args=["mood", ann.pk])).text
    assert all(words in client.get(reverse("caseload:list")).text for words in (alert.title, "Answers voided"))
    acknowledge(actor=staff.clinician.actor, alert=alert, note="Found whose paper it was")
    restore_response(response=response, **by)
    run_due()
    assert set(ann.alerts.open()) == everything - {alert}


def test_a_scoring_job_that_was_waiting_scores_nothing(study, ann, by):
    void_response(response=keyed(ann, phq(3), scored=False), **by)
    run_due()
    assert not Score.objects.exists()
    assert lock_study(actor=CONSOLE, study=study).locked_at


def test_a_follow_up_is_scored_again_when_its_baseline_goes_and_comes_back(db):
    person = cast.make_participant(cast.make_study("mtsm"), arm="usual")
    baseline, follow_up = cast.complete(person, "mtsm", EXPECTED), cast.complete(person, "mtsm", MET, "month6")
    whole = cast.scores(follow_up)
    void_response(actor=CONSOLE, response=baseline, reason="A slip")
    run_due()
    assert [key for key, value in whole.items() if value is not None and cast.scores(follow_up).get(key) is None]
    restore_response(actor=CONSOLE, response=baseline, reason="It was right")
    run_due()
    assert cast.scores(follow_up) == whole
    assert verify().problems == []


def test_a_patient_with_the_page_open_starts_again_and_an_unsafe_answer_still_alerts(ann, client, by):
    draft = save_answers(actor=ann.actor, response=cast.start(ann, "phq9"), answers={f"q{n}": 0 for n in range(1, 9)})
    page = client.get(f"{link_path(ann)}{draft.pk}/", follow=True).request
    void_response(response=draft, **by)
    reply = client.post(f"{page['PATH_INFO']}?{page['QUERY_STRING']}", {"q9": "2"})
    assert reply.url == link_path(ann)
    assert "crisis line" in client.get(reply.url).text
    assert ann.alerts.open().get().safety
    with pytest.raises(Refused, match="voided"):
        save_answers(actor=ann.actor, response=draft, answers={"q9": 0})
    assert cast.start(ann, "phq9").answers == {}


def test_a_diary_entry_is_restored_beside_those_made_since(ann, by):
    first = diary_entry(ann)
    void_response(response=first, **by)
    diary_entry(ann)
    restore_response(response=first, **by)
    assert sorted(ann.responses.values_list("occurrence", flat=True)) == [1, 2]


def test_many_are_voided_wherever_they_were_moved_and_restored_all_or_none(study, ann, bob, by):
    moved, kept, already = keyed(ann, phq(1)), keyed(bob, phq(2)), keyed(bob, phq(3), "second")
    [copy] = move_response(response=moved, to=place(ann, "second"), **by)
    void_response(response=already, **by)
    done = void_responses(study=study, response_ids=[moved.pk, kept.pk, already.pk], **by)
    assert (set(done), exported(study)) == ({copy.pk, kept.pk}, {"A-1": {}, "B-2": {}})
    since = keyed(bob, phq(0))
    with pytest.raises(Refused, match="B-2 now has other answers"):
        restore_responses(study=study, response_ids=done, **by)
    assert exported(study) == {"A-1": {}, "B-2": {"baseline": 0}}
    void_response(response=since, **by)
    restore_responses(study=study, response_ids=done, **by)
    assert exported(study) == {"A-1": {"second": 8}, "B-2": {"baseline": 16}}


def test_voiding_external_values_puts_back_what_they_replaced(study, ann, bob, by):
    def stored():
        return set(ExternalValue.objects.values_list("visit__participant__code", "measure__key", "value"))

    given = {"study": study, "labels": {"sf": "SF", "eq": "EQ"}, "replace": True, **by}
    record_external(values={visit(ann).pk: {"sf": 1}}, **given)
    changes = record_external(values={visit(ann).pk: {"sf": 2, "eq": 3}, visit(bob).pk: {"sf": 4}}, **given)
    record_external(values={visit(bob).pk: {"sf": 5}}, **given)
    undone = void_external(study=study, changes=json.loads(json.dumps(changes)), **by)
    assert stored() == {("A-1", "sf", 1), ("B-2", "sf", 5)}
    assert [each.key for each in study.external_measures.all()] == ["sf"]
    with pytest.raises(Refused, match="B-2 now has another sf at Baseline"):
        restore_external(study=study, changes=changes, **by)
    restore_external(study=study, changes=undone, **by)
    assert stored() == {("A-1", "sf", 2), ("A-1", "eq", 3), ("B-2", "sf", 5)}


def test_it_needs_a_reason_a_fresh_form_and_the_site(study, ann, by):
    response = keyed(ann, phq(1))
    with pytest.raises(Refused, match="Give a reason"):
        void_response(response=response, **by | {"reason": " "})
    with pytest.raises(Conflict):
        void_response(response=response, revision=response.revision - 1, **by)
    southern = cast.make_user("southern", study, Role.COORDINATOR, sites=["south"])
    with pytest.raises(Refused, match="not at one of your sites"):
        void_responses(study=study, response_ids=[response.pk], **by | {"actor": southern.actor})
    with pytest.raises(Http404):
        change_code(participant=ann, code="A-9", **by | {"actor": southern.actor})


def test_a_locked_study_refuses_them_all(study, ann, bob, by):
    response, voided = keyed(ann, phq(1)), keyed(bob, phq(1))
    void_response(response=voided, **by)
    lock_study(actor=CONSOLE, study=study)
    for action in (
        lambda: void_response(response=response, **by),
        lambda: restore_response(response=voided, **by),
        lambda: move_response(response=response, to=place(bob), **by),
        lambda: mark_in_error(study=study, participant_ids=[ann.pk], **by),
        lambda: change_code(participant=ann, code="A-9", **by),
        lambda: add_note(actor=by["actor"], participant=ann, text="A note"),
    ):
        with pytest.raises(Locked):
            action()
    assert exported(study) == {"A-1": {"baseline": 8}, "B-2": {}}
