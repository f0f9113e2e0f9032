"""The facts behind the status page and the metrics. Each comes from an index, however large the studies are."""

from datetime import datetime
from functools import cached_property

from django.conf import settings
from django.db.models import Min
from django.utils import timezone

from epro.jobs.mail.models import Hold, Mail, MailQuerySet
from epro.jobs.models import Job, JobQuerySet
from epro.operations.models import Sighting
from epro.responses.models import Response


def failed_jobs() -> JobQuerySet:
    """The failed jobs that no administrator has dismissed. A dismissed one has a result that says so."""
    return Job.objects.filter(state=Job.State.FAILED, result__isnull=True)


class Readings:
    def __init__(self) -> None:
        self.now = timezone.now()

    def age(self, moment: datetime | None) -> float:
        """The seconds since a moment, or 0 for what has not happened."""
        return max(0.0, (self.now - moment).total_seconds()) if moment else 0.0

    @cached_property
    def seen(self) -> dict[str, datetime]:
        return dict(Sighting.objects.values_list("name", "at"))

    def waiting_since(self, queue: str) -> datetime | None:
        return (
            Job.objects.claimable()
            .filter(queue=queue)
            .order_by("run_after")
            .values_list("run_after", flat=True)
            .first()
        )

    def is_busy(self, queue: str) -> bool:
        return Job.objects.filter(state=Job.State.RUNNING, queue=queue, lease_until__gt=self.now).exists()

    @cached_property
    def unscored_since(self) -> datetime | None:
        unscored = Response.objects.submitted().filter(scored_at=None)
        oldest: datetime | None = unscored.aggregate(oldest=Min("submitted_at"))["oldest"]
        return oldest

    @property
    def unsent(self) -> MailQuerySet:
        return Mail.objects.filter(state__in=[Mail.State.WAITING, Mail.State.SENDING])

    @cached_property
    def mail_due_since(self) -> datetime | None:
        return Mail.objects.claimable().order_by("send_after").values_list("send_after", flat=True).first()

    @cached_property
    def failed_mail(self) -> int:
        return Mail.objects.filter(state=Mail.State.FAILED).count()

    @cached_property
    def hold(self) -> Hold | None:
        return Hold.objects.last()

    @cached_property
    def redis_answers(self) -> bool:
        from redis import Redis, RedisError
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        url = settings.REDIS_URL.replace("redis+socket://", "unix://")
        try:
            with Redis.from_url(url, socket_timeout=1, socket_connect_timeout=1, retry=Retry(NoBackoff(), 0)) as client:
                return bool(client.ping())
        except RedisError:
            return False
