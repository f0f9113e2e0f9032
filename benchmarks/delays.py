"""How long things take to get through the queue. Each runs inside an installation, by `Stack.call`."""

import contextlib
import json
import time
from typing import NamedTuple

from django.db import connection
from django.urls import reverse

from benchmarks.browser import Browser, Failure
from benchmarks.figures import milliseconds
from benchmarks.patient import inputs_of
from epro.jobs.mail.models import Mail
from epro.responses.entry.answering import save_answers
from epro.studies.models import Study
from epro.studies.participants.links import link_path
from tests import cast

LONGEST_SECONDS = 60


class Legs(NamedTuple):
    """The time that each leg of a trip through the queue took, in milliseconds."""

    request: float
    queue: float
    """The time from the request's reply until the job's work can be read."""
    page: float = 0


def to_score(port: int, cookie: str) -> Legs:
    """Times a patient sending a TSQM, its scoring, and the loading of their clinician's page straight after."""
    participant = cast.make_participant(Study.objects.get(key="tsqm"))
    response = save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers=cast.TSQM_MIXED)
    review = f"{link_path(participant)}{response.pk}/review/"
    with contextlib.closing(Browser(port)) as patient, contextlib.closing(Browser(port, cookie)) as clinician:
        hidden, _ = inputs_of(patient.get(review).decode())
        patient.post(review, [*hidden.items()])
        waited = _until("SELECT 1 FROM responses_score WHERE response_id = %s", response.pk)
        if b"66.7" not in clinician.get(reverse("reports:summary", args=["tsqm", participant.pk])):
            raise Failure("The score is not on the clinician's page")
    return Legs(patient.milliseconds[-1], waited, clinician.milliseconds[-1])


def to_nothing(port: int) -> Legs:
    """Times a bare view that queues a job that does nothing, and the wait for that job."""
    with contextlib.closing(Browser(port)) as browser:
        job_id = int(browser.get("/nothing/"))
        return Legs(browser.milliseconds[-1], _until("SELECT 1 FROM jobs_job WHERE id = %s AND state = 'done'", job_id))


def to_alert(port: int) -> Legs:
    """Times a patient's ninth answer to PHQ-9. The request itself raises the alert and queues its email."""
    participant = cast.make_participant(Study.objects.get(key="phq9"))
    earlier = {f"q{number}": 0 for number in range(1, 9)}
    response = save_answers(actor=participant.actor, response=cast.start(participant, "phq9"), answers=earlier)
    with contextlib.closing(Browser(port)) as patient:
        question = f"{link_path(participant)}{response.pk}/question/?id=q9"
        if "help" not in json.loads(patient.post(question, [("q9", "3"), (".go", "stay")])):
            raise Failure("No safety alert was raised")
    return Legs(patient.milliseconds[-1], 0)


def longest_for_email() -> float:
    """Waits for the outbox to empty, and returns the most seconds that an email took to reach the mail server."""
    _until("SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM jobs_mail WHERE state <> %s)", "sent")
    return max((mail.finished_at - mail.created_at).total_seconds() for mail in Mail.objects.all() if mail.finished_at)


def _until(sql: str, value: int | str) -> float:
    def watch() -> None:
        end = time.monotonic() + LONGEST_SECONDS
        with connection.cursor() as cursor:
            while not cursor.execute(sql, [value]).fetchone():
                if time.monotonic() > end:
                    raise Failure(f"Nothing came of {sql} in {LONGEST_SECONDS} seconds")
                time.sleep(0.001)

    return milliseconds(watch)
