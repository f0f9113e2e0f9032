from dataclasses import replace
from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.operations.trail.verifying import verify
from epro.outreach.preferences import Timing, set_timing
from epro.studies import tasks
from epro.studies.models import Study, Visit
from epro.studies.setup.timepoints import remove_timepoint, save_timepoint
from tests import cast


@pytest.fixture
def study(db, monkeypatch):
    monkeypatch.setattr(tasks, "AT_ONCE", 2)
    gives = [{"instrument": "mtbq"}]
    timepoints = [{"key": key, "name": key, "offset": days, "gives": gives} for key, days in (("a", 0), ("b", 10))]
    study = cast.make_study({"timepoints": timepoints})
    for _ in range(5):
        cast.make_participant(study, start_date=date(2040, 1, 1))
    return study


def move(study, days):
    save_timepoint(actor=CONSOLE, study=study, key="b", new=False, name="b", offset=days, unit="days", confirmed=True)


def days_due(study):
    return [visit.due_on.day for visit in study.visits.filter(timepoint__key="b")]


def test_a_job_moves_everyone_once_to_the_latest_schedule(study):
    move(study, 15)
    move(study, 20)
    assert days_due(study) == [11] * 5
    run_due()
    assert days_due(study) == [21] * 5
    assert Event.objects.filter(action="visit.moved").count() == 5
    assert verify().problems == []


def test_it_waits_while_the_study_is_locked(study):
    move(study, 15)
    Study.objects.update(locked_at=timezone.now())
    run_due()
    assert days_due(study) == [11] * 5
    Study.objects.update(locked_at=None)
    Job.objects.unfinished().update(run_after=timezone.now())
    run_due()
    assert days_due(study) == [16] * 5


@pytest.mark.parametrize(("begun", "left"), [(0, ["a"]), (1, ["a", "b"])])
def test_a_timepoint_goes_after_its_visits_unless_one_was_begun_meanwhile(study, begun, left):
    remove_timepoint(actor=CONSOLE, study=study, key="b", confirmed=True)
    study.visits.filter(pk__in=study.visits.filter(timepoint__key="b").values("pk")[:begun]).update(state="started")
    run_due()
    assert len(days_due(study)) == begun
    assert sorted(study.timepoints.values_list("key", flat=True)) == left


@pytest.mark.parametrize(("at_once", "waiting"), [(9, 0), (8, 9)])
def test_new_timing_reaches_every_unfinished_visit_by_a_job_if_they_are_many(study, monkeypatch, at_once, waiting):
    monkeypatch.setattr(tasks, "REVIEWED_AT_ONCE", at_once)
    cast.make_participant(cast.make_study(key="other"))
    study.visits.filter(pk=study.visits.first().pk).update(state="complete")
    Visit.objects.update(review_at=None)
    set_timing(actor=CONSOLE, study=study, timing=replace(Timing.of(study), send_hour=15))
    assert study.visits.filter(state="pending", review_at=None).count() == waiting
    run_due()
    assert list(Visit.objects.exclude(review_at=None).values_list("study", "state")) == [(study.pk, "pending")] * 9
