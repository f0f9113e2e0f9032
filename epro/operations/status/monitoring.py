"""Routes for machines: health checks, and metrics in Prometheus's text format."""

import os
from collections.abc import Iterator

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseFault
from django.db import connection
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe

from epro.errors import Refused
from epro.jobs.registry import QUEUES
from epro.operations.models import BACKUP, SCHEDULER
from epro.operations.status.readings import Readings, failed_jobs


@login_not_required
@require_safe
def live(request: HttpRequest) -> HttpResponse:
    return HttpResponse("live\n", "text/plain")


@login_not_required
@require_safe
def ready(request: HttpRequest) -> HttpResponse:
    """Says whether the database can be used. Only that counts: patients can answer without Redis, workers or mail."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except (DatabaseFault, Refused):
        return HttpResponse("The database cannot be used.\n", "text/plain", status=503)
    return HttpResponse("ready\n", "text/plain")


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not (token := os.environ.get("EPRO_METRICS_TOKEN")):
        raise Http404
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {token}"):
        return HttpResponse("Send EPRO_METRICS_TOKEN.\n", "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    lines = []
    for name, meaning, value in _gauges(Readings()):
        samples = (
            {f'{{queue="{key}"}}': each for key, each in value.items()} if isinstance(value, dict) else {"": value}
        )
        lines += [f"# HELP epro_{name} {meaning}", f"# TYPE epro_{name} gauge"]
        lines += [f"epro_{name}{labels} {float(each)}" for labels, each in samples.items()]
    return HttpResponse("\n".join(lines) + "\n", "text/plain; version=0.0.4; charset=utf-8")


def _gauges(readings: Readings) -> Iterator[tuple[str, str, float | dict[str, float]]]:
    def seen(name: str) -> float:
        return readings.seen[name].timestamp() if name in readings.seen else 0

    age = readings.age
    yield "oldest_unscored_response_seconds", "How long a response has waited for scores.", age(readings.unscored_since)
    yield "unsent_messages", "Emails waiting to be sent.", readings.unsent.count()
    yield "oldest_due_message_seconds", "How long an email has been due.", age(readings.mail_due_since)
    yield "failed_messages", "Emails that were given up on.", readings.failed_mail
    yield "messages_held", "1 while email is held after a restore.", bool(readings.hold)
    yield "failed_jobs", "Jobs that failed and were not dismissed.", failed_jobs().count()
    waits = {queue: age(readings.waiting_since(queue)) for queue in QUEUES}
    yield "oldest_due_job_seconds", "How long a job has waited for a worker.", waits
    workers = {queue: readings.now.timestamp() if readings.is_busy(queue) else seen(queue) for queue in QUEUES}
    yield "worker_last_seen_timestamp_seconds", "When a worker was last seen, or 0.", workers
    yield "scheduler_last_seen_timestamp_seconds", "When the scheduler was last seen, or 0.", seen(SCHEDULER)
    yield "last_backup_timestamp_seconds", "When the last backup was made, or 0.", seen(BACKUP)
    if settings.REDIS_URL:
        yield "redis_up", "1 if Redis answers.", readings.redis_answers
