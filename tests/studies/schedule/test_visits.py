import json
from datetime import UTC, date, datetime

import pytest
import time_machine
from django.core.exceptions import PermissionDenied

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Conflict, Refused
from epro.responses.entry.agenda import answerable
from epro.responses.entry.answering import save_answers, submit
from epro.studies.models import Study, Visit
from epro.studies.schedule import visits
from tests import cast

STAFF = {"actor": CONSOLE, "reason": "Asked by telephone"}
MONTHLY = {
    "timepoints": [
        {"key": "monthly", "name": "Month", "offset": 1, "unit": "months", "occurrences": 3, "interval": 1}
        | {"gives": [{"instrument": "mtbq"}]}
    ]
}


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 3, 1, 12, tzinfo=UTC)) as traveller:
        yield traveller


def last_event(participant):
    event = Event.objects.filter(participant_id=participant.pk).latest("sequence")
    return event.action, json.loads(event.detail.values), event.detail.reason


def test_a_missed_visit_cannot_be_answered_until_it_is_reopened(participant):
    visit = participant.visits.get()
    visits.mark_missed(visits=[visit], actor=CONSOLE, reason="In hospital")
    assert answerable(participant) == []
    change = {"old": {"visit": "baseline", "state": "pending"}, "new": {"visit": "baseline", "state": "missed"}}
    assert last_event(participant) == ("visit.missed", change, "In hospital")

    visits.reopen(visits=[visit], until=date(2027, 3, 20), **STAFF)
    visit.refresh_from_db()
    assert (visit.state, visit.missed_reason, visit.closes_on) == ("pending", "", date(2027, 3, 20))
    assert visit.redated_at
    assert len(answerable(participant)) == 1


def test_reopening_gives_back_a_draft(participant):
    save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers={"q1": 5})
    visit = participant.visits.get()
    visits.mark_missed(visits=[visit], **STAFF)
    visits.reopen(visits=[visit], until=visit.closes_on, **STAFF)
    assert participant.visits.get().state == "started"
    assert answerable(participant)[0].response.answers == {"q1": 5}


def test_extending_an_open_window_does_not_start_the_invitations_again(participant):
    visits.reopen(visits=[participant.visits.get()], until=date(2027, 4, 1), **STAFF)
    assert participant.visits.get().redated_at is None
    assert last_event(participant)[0] == "visit.extended"


@pytest.mark.parametrize(("until", "words"), [(date(2027, 2, 28), "has already passed"), (date(2027, 3, 10), "later")])
def test_reopening_never_shortens_a_window(participant, until, words):
    with pytest.raises(Refused, match=words):
        visits.reopen(visits=[participant.visits.get()], until=until, **STAFF)


def test_a_bulk_action_changes_nothing_if_one_patient_has_just_finished(study, participant):
    other = cast.make_participant(study, "P-002")
    ticked = list(study.visits.all())
    cast.complete(other, "tsqm", cast.TSQM_MIXED)
    with pytest.raises(Refused, match="Baseline of P-002 is already complete"):
        visits.mark_missed(visits=ticked, **STAFF)
    assert participant.visits.get().state == "pending"


def test_the_second_of_two_edits_is_a_conflict(study, participant):
    cast.make_participant(study)
    ticked = list(study.visits.all())
    seen = visits.revision_of(ticked)
    visits.reschedule(visit=ticked[1], due_on=date(2027, 4, 1), closes_on=date(2027, 4, 8), **STAFF)
    with pytest.raises(Conflict):
        visits.mark_missed(visits=ticked, revision=seen, **STAFF)


def test_a_change_needs_a_coordinator_a_reason_and_an_open_study(study, participant):
    ticked = [participant.visits.get()]
    with pytest.raises(PermissionDenied):
        visits.mark_missed(actor=cast.make_user("clinician", study, "clinician").actor, visits=ticked, reason="No")
    with pytest.raises(Refused, match="Give a reason"):
        visits.mark_missed(actor=CONSOLE, visits=ticked, reason=" ")
    Study.objects.update(state="closed")
    with pytest.raises(Refused, match="closed"):
        visits.mark_missed(visits=ticked, **STAFF)


def test_a_corrected_start_date_counts_calendar_months_and_spares_a_rescheduled_visit(db):
    person = cast.make_participant(cast.make_study(MONTHLY), start_date=date(2027, 1, 10))
    visits.reschedule(visit=person.visits.last(), due_on=date(2027, 5, 5), closes_on=date(2027, 5, 9), **STAFF)
    preview = [(each.effect, each.new.due_on) for each in visits.start_date_changes(person, date(2027, 1, 31))]
    assert preview == [("moved", date(2027, 2, 28)), ("moved", date(2027, 3, 31)), ("kept", date(2027, 4, 30))]
    assert person.visits.first().due_on == date(2027, 2, 10)

    visits.correct_start_date(participant=person, start_date=date(2027, 1, 31), **STAFF)
    assert [each.due_on for each in person.visits.all()] == [date(2027, 2, 28), date(2027, 3, 31), date(2027, 5, 5)]


def test_unscheduled_visits_are_numbered_and_start_empty(study, participant):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    extra = {"participant": participant, "timepoint": study.timepoints.get(), "due_on": date(2027, 3, 1), **STAFF}
    keys = [visits.add_unscheduled(closes_on=date(2027, 3, 5), **extra).key for _ in range(2)]
    assert keys == ["baseline.u1", "baseline.u2"]
    assert [each.response for each in answerable(participant)] == [None, None]
    with pytest.raises(Refused, match="cannot close before"):
        visits.add_unscheduled(closes_on=date(2027, 2, 28), **extra)


def test_a_window_that_closes_mid_answer_lets_the_patient_finish_late(participant, clock):
    draft = cast.start(participant, "tsqm")
    clock.move_to(datetime(2027, 3, 16, 0, 1, tzinfo=UTC))
    assert participant.visits.get().status(participant.today()) == Visit.Status.STARTED
    save_answers(actor=participant.actor, response=draft, answers=cast.TSQM_MIXED)
    assert submit(actor=participant.actor, response=draft).late
