from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone
from django.utils.html import strip_tags

from epro.audit.models import Event
from epro.jobs.mail import outbox
from epro.jobs.mail.models import Hold, Mail
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.operations.models import Sighting
from epro.operations.status import findings
from epro.operations.status.readings import Readings
from tests import cast
from tests.services import free_port

HOUR = timedelta(hours=1)


@pytest.fixture(autouse=True)
def _all_well(db, settings, monkeypatch):
    settings.EMAIL_URL, settings.DEFAULT_FROM_EMAIL = f"smtp://127.0.0.1:{free_port()}", "study@example.org"
    monkeypatch.setattr(findings, "_printing_problem", lambda: "")
    Sighting.note("scheduler")
    Sighting.note("backup")


def troubles():
    return {finding.part: finding.text for finding in findings.findings(Readings()) if finding.well is False}


def test_a_stopped_worker_and_scheduler_are_named_with_their_effects(participant, time_machine):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
    assert troubles() == {}
    time_machine.move_to(timezone.now() + HOUR * 1.5)
    found = troubles()
    assert list(found) == ["Scheduler", "Worker for scores", "Scores"]
    assert "last seen 1\xa0hour ago" in found["Scheduler"]
    assert "Answers are saved, but not scored" in found["Worker for scores"]
    run_due()
    assert list(troubles()) == ["Scheduler"]


def test_redis_mail_fonts_and_an_old_backup_are_each_reported(settings, monkeypatch):
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    monkeypatch.setattr(findings, "_printing_problem", lambda: "No fonts.")
    Mail.objects.create(key="one", attempts=1, cause="The mail server could not be reached.")
    Sighting.note("backup", timezone.now() - 49 * HOUR)
    found = troubles()
    assert list(found) == ["Redis", "Email", "PDFs", "Backups"]
    assert "could not be reached. Messages waiting: 1." in found["Email"]


def test_only_an_administrator_releases_held_messages(staff, signed_in):
    Hold.objects.create(reason="Restored.")
    client = signed_in(staff.administrator)
    assert "All email is held" in client.get("/instruments/").text
    assert signed_in(staff.coordinator).post("/status/release/").status_code == 403
    assert outbox.stoppage()
    assert "Messages are released" in client.post("/status/release/", follow=True).text
    assert not outbox.stoppage()
    assert "not being held" in client.post("/status/release/", follow=True).text
    assert Event.objects.get(action="messages.released").actor == "administrator@example.org"


def test_failed_scoring_can_be_tried_again_but_only_other_jobs_dismissed(participant, staff, signed_in):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
    scoring, other = Job.objects.get(kind="responses.score"), Job.objects.create(kind="other", queue="heavy")
    Job.objects.update(state="failed", attempts=8)
    assert troubles() == {"Jobs": "2 have failed."}
    client = signed_in(staff.administrator)
    assert "cannot be dismissed" in client.post(f"/status/jobs/{scoring.pk}/dismiss/", follow=True).text
    client.post(f"/status/jobs/{scoring.pk}/retry/")
    client.post(f"/status/jobs/{other.pk}/dismiss/")
    run_due()
    assert cast.scores(response)["side_effects"] == 62.5
    assert troubles() == {}
    assert "already dealt with" in client.post(f"/status/jobs/{scoring.pk}/retry/", follow=True).text


def test_metrics_need_the_token(participant, client, monkeypatch, time_machine):
    monkeypatch.delenv("EPRO_METRICS_TOKEN", raising=False)
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    monkeypatch.setenv("EPRO_METRICS_TOKEN", "token")
    assert client.get("/metrics", headers={"Authorization": "Bearer other"}).status_code == 401

    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
    Mail.objects.create(key="one")
    time_machine.move_to(response.submitted_at + HOUR, tick=False)
    lines = client.get("/metrics", headers={"Authorization": "Bearer token"}).text.splitlines()
    values = {name: float(value) for name, value in (line.split() for line in lines if not line.startswith("#"))}
    assert values["epro_oldest_unscored_response_seconds"] == pytest.approx(3600)
    assert values["epro_unsent_messages"] == 1
    assert values['epro_worker_last_seen_timestamp_seconds{queue="urgent"}'] == 0


def test_without_its_database_it_is_live_but_not_ready(client):
    def fail(*_):
        raise OperationalError

    assert client.get("/health/ready").status_code == 200
    with connection.execute_wrapper(fail):
        assert (client.get("/health/live").status_code, client.get("/health/ready").status_code) == (200, 503)


@pytest.mark.parametrize(("demo", "tag"), [(True, "Not in use"), (False, "Needs attention")])
def test_no_email_and_no_backup_are_never_called_fine(staff, signed_in, settings, demo, tag):
    settings.EPRO_DEMO, settings.EMAIL_URL = demo, ""
    Sighting.objects.filter(name="backup").delete()
    page = strip_tags(signed_in(staff.administrator).get("/status/").text)
    assert f"Email {tag}" in page
    assert f"Backups {tag}" in page
