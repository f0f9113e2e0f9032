from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.outreach import scheduler
from epro.outreach.messages import send_now
from epro.outreach.models import Message
from epro.outreach.preferences import Timing, set_opt_out, set_timing
from epro.outreach.worklist import calls_to_make, letters_to_print
from epro.studies.models import Participant, Study, Visit
from epro.studies.setup.lifecycle import change_state
from epro.studies.staff.access import access_to
from tests import cast

INVITATION = "Your questionnaire from Test Trials Unit"
REMINDER = "Reminder: your questionnaire from Test Trials Unit"


def subjects(inbox):
    return [each["Subject"].partition(" - ")[2] for each in inbox]


def baseline(participant):
    return participant.visits.filter(timepoint__key="baseline")


def test_invitation_reminder_and_call_each_come_once_and_on_time(study, enrol, inbox, run_at):
    enrol()
    calls = lambda: calls_to_make(access_to(CONSOLE, study)).count()  # noqa: E731
    seen = []
    for moment in [(1, 9, 59), (1, 10), (1, 11), (5, 9), (5, 10), (7, 23), (8, 0), (15, 23), (16, 0)]:
        study.visits.review_soon()
        run_at(*moment)
        seen.append((len(inbox), calls()))
    assert seen == [(0, 0), (1, 0), (1, 0), (1, 0), (2, 0), (2, 0), (2, 1), (2, 1), (2, 0)]
    assert subjects(inbox) == [INVITATION, REMINDER]


def test_nine_at_night_in_london_follows_the_clocks_going_forward(study, enrol, inbox, run_at):
    set_timing(actor=CONSOLE, study=study, timing=Timing(21, [2], None))
    enrol(start_date=date(2027, 3, 27), time_zone="Europe/London")
    for day in (27, 28, 29):
        for hour in (19, 20, 21, 22):
            run_at(day, hour)
    assert [f"{each['Date'].datetime:%d %H:%M}" for each in inbox] == ["27 21:00", "29 20:00"]


@pytest.mark.parametrize(("hour", "at_once"), [(15, 1), (22, 0)])
def test_someone_enrolled_late_in_the_day_is_invited_at_a_civil_time(enrol, inbox, run_at, hour, at_once):
    enrol()
    run_at(1, hour)
    run_at(2, 9)
    assert len(inbox) == at_once
    run_at(2, 10)
    assert subjects(inbox) == [INVITATION]


def test_a_scheduler_working_from_an_old_reading_adds_nothing(enrol, inbox, run_at, monkeypatch, time_machine):
    enrol()
    time_machine.shift(10 * 3600)
    readings = iter([scheduler._due(), []])
    run_at(1, 10, 1)
    monkeypatch.setattr(scheduler, "_due", lambda: next(readings))
    run_at(1, 10, 2)
    assert len(inbox) == Message.objects.count() == 1


STOPS = {
    "completed": lambda person: cast.complete(person, "tsqm", cast.TSQM_MIXED),
    "missed": lambda person: baseline(person).update(state="missed"),
    "withdrawn": lambda person: Participant.objects.update(status="withdrawn"),
    "died": lambda person: Participant.objects.update(status="died"),
    "opted out": lambda person: set_opt_out(actor=person.actor, participant=person, opted_out=True),
    "paused": lambda person: change_state(actor=CONSOLE, study=person.study, state=Study.State.PAUSED),
}


@pytest.mark.parametrize("stop", STOPS)
def test_a_queued_reminder_is_checked_again_when_it_is_sent(enrol, inbox, run_at, settings, stop):
    person = enrol()
    run_at(1, 10)
    server, settings.EMAIL_URL = settings.EMAIL_URL, ""
    run_at(5, 10)
    STOPS[stop](person)
    settings.EMAIL_URL = server
    run_at(5, 11)
    run_at(8, 11)
    assert subjects(inbox) == [INVITATION]
    assert Message.objects.get(kind="reminder").mail.state == "cancelled"
    assert not calls_to_make(access_to(CONSOLE, Study.objects.get()))


def test_an_invitation_stopped_by_a_pause_goes_when_the_study_resumes(study, enrol, inbox, run_at, settings):
    server, settings.EMAIL_URL = settings.EMAIL_URL, ""
    person = enrol()
    run_at(1, 10)
    STOPS["paused"](person)
    settings.EMAIL_URL = server
    run_at(1, 11)
    change_state(actor=CONSOLE, study=study, state=Study.State.LIVE)
    run_at(2, 10)
    assert subjects(inbox) == [INVITATION]


def test_after_three_days_down_one_current_message_goes(study, enrol, inbox, run_at):
    set_timing(actor=CONSOLE, study=study, timing=Timing(10, [1, 2, 3], 3))
    enrol()
    run_at(1, 10)
    run_at(4, 12)
    run_at(5, 12)
    assert subjects(inbox) == [INVITATION, REMINDER]


@pytest.mark.parametrize("scheduler_ran", [True, False])
def test_a_server_set_late_sends_one_invitation_by_day(study, enrol, inbox, run_at, settings, scheduler_ran):
    server, settings.EMAIL_URL = settings.EMAIL_URL, ""
    enrol()
    run_at(1, 10)
    if scheduler_ran:
        run_at(5, 10)
    settings.EMAIL_URL = server
    run_at(6, 3)
    assert not inbox
    run_at(6, 10)
    assert subjects(inbox) == [INVITATION]


def test_nothing_goes_for_a_window_that_has_closed(enrol, inbox, run_at):
    enrol(start_date=date(2027, 2, 14))
    run_at(1, 10)
    assert not Message.objects.exists()


def test_someone_enrolled_late_in_the_window_is_invited_and_given_time_before_the_call(study, enrol, inbox, run_at):
    enrol()
    run_at(10, 10)
    run_at(12, 10)
    assert subjects(inbox) == [INVITATION]
    assert not calls_to_make(access_to(CONSOLE, study))
    run_at(13, 10)
    assert calls_to_make(access_to(CONSOLE, study)).count() == 1


def test_a_held_back_visit_waits_for_its_medication(enrol, inbox, run_at):
    enrol(attributes={})
    run_at(1, 10)
    assert not inbox
    Participant.objects.update(attributes={"medication": "Examplamide"})
    run_at(2, 10)
    assert subjects(inbox) == [INVITATION]


@pytest.mark.parametrize("due_on", [date(2027, 3, 1), date(2027, 3, 9)], ids=["reopened", "rescheduled"])
def test_new_dates_start_again(study, enrol, inbox, run_at, due_on):
    person = enrol()
    for day in (1, 5, 9):
        run_at(day, 10)
    baseline(person).update(due_on=due_on, closes_on=date(2027, 3, 30), redated_at=timezone.now())
    person.visits.review_soon()
    run_at(9, 11)
    run_at(12, 10)
    assert subjects(inbox) == [INVITATION, REMINDER, INVITATION]
    assert not calls_to_make(access_to(CONSOLE, study))
    run_at(13, 10)
    assert subjects(inbox)[3:] == [REMINDER]


def test_two_visits_due_together_share_their_messages(study, enrol, inbox, run_at):
    visit = baseline(enrol()).get()
    visit.pk, visit.unscheduled = None, True
    visit.save()
    for day in (1, 2, 5, 6):
        study.visits.review_soon()
        run_at(day, 10)
    assert subjects(inbox) == [INVITATION, REMINDER]


def test_sending_by_hand_twice_sends_one_and_stands_for_that_days_step(enrol, inbox, run_at):
    visits = baseline(enrol())
    run_at(1, 8)
    assert [send_now(actor=CONSOLE, visits=visits).done for _ in range(2)] == [1, 0]
    run_at(1, 8, 1)
    assert len(inbox) == 1
    run_at(1, 10)
    assert len(inbox) == 1


def test_someone_with_no_email_gets_a_letter_and_then_a_call(study, enrol, run_at):
    person, access = enrol(email=""), access_to(CONSOLE, study)
    run_at(1, 0, 1)
    run_at(8, 0, 1)
    assert [each.visit.participant for each in (*letters_to_print(access), *calls_to_make(access))] == [person] * 2
    assert not Message.objects.exists()


def test_a_pass_with_nothing_due_is_one_query(enrol, run_at, django_assert_num_queries):
    enrol()
    run_at(1, 10)
    with django_assert_num_queries(1):
        scheduler.review_due()


def test_one_broken_record_does_not_hold_up_the_rest(enrol, inbox, run_at):
    broken = enrol()
    enrol(email="other@example.org")
    Participant.objects.filter(pk=broken.pk).update(time_zone="Nowhere/Known")
    run_at(1, 10)
    assert [each["To"] for each in inbox] == ["other@example.org"]
    assert not Visit.objects.filter(participant=broken, review_at=None).exists()
