from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

from epro.errors import Refused
from epro.jobs.models import Job
from epro.jobs.queue import enqueue, report_progress, run_due, run_now
from epro.jobs.registry import HEAVY, URGENT, job
from epro.jobs.running import attempt
from epro.jobs.tasks import prune

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("own_registry")]


@pytest.fixture
def double(own_registry):
    return job("double", max_attempts=2)(lambda *, number: 2 * number)


def test_a_job_stays_due_until_it_is_run_and_then_keeps_its_result(double):
    row = enqueue(double, number=21)
    assert row.state == "due"
    assert run_due() == 1
    row.refresh_from_db()
    assert (row.state, row.result, row.attempts, row.finished) == ("done", 42, 1, True)
    assert run_due() == 0


def test_the_same_key_is_one_job_and_no_key_is_always_new(double):
    assert enqueue(double, key="a", number=1) == enqueue(double, key="a", number=1)
    assert enqueue(double, number=1) != enqueue(double, number=1)


def test_a_job_is_undone_with_its_cause(double):
    with transaction.atomic():
        enqueue(double, number=1)
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_a_job_waits_for_its_time(double, time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    enqueue(double, run_after=timezone.now() + timedelta(days=1), number=1)
    assert run_due() == 0
    time_machine.shift(timedelta(days=1))
    assert run_due() == 1


def test_run_due_keeps_to_its_queue_and_follows_on(double):
    enqueue(job("parent", queue=HEAVY)(lambda: enqueue(double, number=1).pk))
    assert run_due(URGENT) == 0
    assert run_due() == 2


def test_two_workers_that_saw_the_same_job_run_it_once(double):
    first = enqueue(double, number=1)
    second = Job.objects.get()
    assert [attempt(first), attempt(second)] == [True, False]


def test_an_error_is_retried_later_each_time_then_shown_without_its_message(time_machine):
    @job("broken", max_attempts=3)
    def broken():
        raise ValueError("Ada Example")

    time_machine.move_to(timezone.now(), tick=False)
    row = run_now(enqueue(broken))
    for seconds in (5, 15):
        time_machine.shift(seconds - 1)
        assert run_due() == 0
        time_machine.shift(1)
        assert run_due() == 1
    row.refresh_from_db()
    assert (row.state, row.attempts) == ("failed", 3)
    assert "ValueError" in row.error
    assert "Ada" not in row.error


def test_a_refusal_fails_at_once_in_its_own_words():
    @job("refusing")
    def refusing():
        raise Refused("The study is locked.")

    row = run_now(enqueue(refusing))
    assert (row.state, row.attempts, row.error) == ("failed", 1, "The study is locked.")


def test_a_result_that_cannot_be_stored_fails_the_job():
    assert run_now(enqueue(job("odd", max_attempts=1)(object))).state == "failed"


def test_an_unknown_kind_fails_visibly():
    row = run_now(Job.objects.create(kind="gone", queue=URGENT))
    assert (row.state, row.error) == ("failed", "This version of epro does not know this kind of job.")


def test_a_kind_is_declared_once(double):
    with pytest.raises(ValueError, match="already a job called double"):
        job("double")(print)


def test_progress_is_visible_while_the_job_runs():
    @job("long")
    def long():
        report_progress(3, 10)
        return list(Job.objects.values_list("state", "progress_done", "progress_total").get())

    assert run_now(enqueue(long)).result == ["running", 3, 10]


@pytest.mark.parametrize(("attempts", "state"), [(1, "done"), (2, "failed")])
def test_a_dead_workers_job_is_taken_over_once_its_lease_ends(double, time_machine, attempts, state):
    time_machine.move_to(timezone.now(), tick=False)
    enqueue(double, number=1)
    Job.objects.update(state="running", attempts=attempts, lease_until=timezone.now() + timedelta(seconds=20))
    assert run_due() == 0
    time_machine.shift(21)
    assert run_due() == 1
    assert Job.objects.get().state == state


def test_a_worker_that_lost_its_lease_records_nothing():
    row = enqueue(job("overtaken")(lambda: Job.objects.update(attempts=2)))
    attempt(row)
    row.refresh_from_db()
    assert (row.state, row.result) == ("running", None)


def test_finding_due_work_does_not_read_finished_jobs():
    Job.objects.bulk_create(Job(kind="old", queue=URGENT, state="done") for _ in range(2000))
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE jobs_job")
    assert "job_by_state" in Job.objects.claimable().filter(queue=URGENT).order_by("run_after", "pk")[:20].explain()


def test_pruning_keeps_recent_unfinished_and_failed_jobs_longer():
    for state, days in [("done", 6), ("done", 8), ("failed", 89), ("failed", 91), ("due", 400)]:
        then = timezone.now() - timedelta(days=days)
        Job.objects.create(kind=f"{state} {days}", state=state, run_after=then, finished_at=then)
    prune()
    assert set(Job.objects.values_list("kind", flat=True)) == {"done 6", "failed 89", "due 400"}
