import threading
from datetime import timedelta

import pytest
from django.utils import timezone

from epro.jobs import beat, running
from epro.jobs.embedded import embedded_worker
from epro.jobs.models import Job
from epro.jobs.queue import enqueue, run_due, run_now
from epro.jobs.registry import PERIODIC, job, periodic
from tests.services import wait_until

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("own_registry")]


def all_done():
    return not Job.objects.exclude(state="done").exists()


def test_work_is_swept_up_at_the_start_and_nudged_afterwards(monkeypatch):
    monkeypatch.setattr(beat, "SWEEP_SECONDS", 3600)
    where = job("where")(lambda: threading.current_thread().name)
    enqueue(where)
    with embedded_worker():
        wait_until(all_done)
        enqueue(where)
        wait_until(all_done)
    assert [row.result.partition("-")[0] for row in Job.objects.all()] == ["worker", "worker"]


def test_workers_and_a_command_together_run_each_job_once():
    runs = []
    note = job("note")(lambda *, number: runs.append(number))
    with embedded_worker():
        rows = [enqueue(note, number=number) for number in range(40)]
        assert {run_now(row).state for row in rows} == {"done"}
    assert sorted(runs) == list(range(40))


def test_a_slow_job_does_not_hold_up_the_next():
    release = threading.Event()
    with embedded_worker():
        slow = enqueue(job("slow")(lambda: release.wait(90)))
        wait_until(Job.objects.filter(state="running").exists)
        enqueue(job("quick")(release.set))
        assert run_now(slow).result is True


def test_a_long_job_keeps_its_lease(monkeypatch):
    monkeypatch.setattr(running, "LEASE", timedelta(seconds=0.2))

    @job("long")
    def long():
        first = Job.objects.get().lease_until
        return wait_until(lambda: Job.objects.get().lease_until > first)

    assert run_now(enqueue(long)).result is True


def test_recurring_work_is_one_job_a_period_with_no_backlog(time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    periodic("hourly", seconds=3600)(lambda: None)
    for _ in range(3):
        time_machine.shift(3600)
        beat.schedule(PERIODIC["hourly"])
    assert run_due() == 1
    for expected in (1, 0):
        beat.schedule(PERIODIC["hourly"])
        assert run_due() == expected


def test_beat_runs_direct_work_itself_and_goes_on_after_a_failure():
    stop, calls = threading.Event(), []

    @periodic("alerts", seconds=0.05, direct=True)
    def alerts():
        calls.append(True)
        if len(calls) == 1:
            raise OSError
        stop.set()

    periodic("queued", seconds=3600)(lambda: None)
    beat.run_beat(stop)
    assert len(calls) >= 2
    assert list(Job.objects.values_list("kind", "state")) == [("queued", "due")]
