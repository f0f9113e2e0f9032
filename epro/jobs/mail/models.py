import uuid
from typing import Self

from django.db import models
from django.db.models import Case, Q, Value, When
from django.db.models.functions import Concat
from django.utils import timezone


class MailQuerySet(models.QuerySet["Mail"]):
    def claimable(self) -> Self:
        """Mail whose time has come. For one that is being sent, that is when its sender is presumed dead."""
        return self.filter(state__in=[Mail.State.WAITING, Mail.State.SENDING], send_after__lte=timezone.now())

    def cancel(self, cause: str) -> int:
        """Gives up the mail that is unsent. One that had failed still says why."""
        unsent = self.filter(state__in=[Mail.State.WAITING, Mail.State.FAILED])
        failure = Concat(Value(f"{cause} It had failed: "), "cause", output_field=models.TextField())
        causes = Case(
            When(state=Mail.State.FAILED, then=failure), default=Value(cause), output_field=models.TextField()
        )
        return unsent.update(state=Mail.State.CANCELLED, cause=causes, finished_at=timezone.now())

    def try_again(self) -> int:
        given_up = self.filter(state__in=[Mail.State.FAILED, Mail.State.CANCELLED])
        return given_up.update(
            state=Mail.State.WAITING, attempts=0, cause="", send_after=timezone.now(), finished_at=None
        )


class Mail(models.Model):
    """One email. It holds ids, never an address, a name or a link: its words are composed as it is sent."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"
        CANCELLED = "cancelled", "Not needed"

    key = models.CharField(max_length=200, unique=True)
    composer = models.CharField(max_length=100)
    ids = models.JSONField(default=dict)
    bulk = models.BooleanField(default=False, help_text="One of many, which gives way to other mail.")
    # The same on every attempt, so that a mail program can drop a copy sent after a crash.
    message_id = models.UUIDField(default=uuid.uuid4)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    cause = models.TextField(blank=True, help_text="Why it has not been sent, in words for staff.")
    created_at = models.DateTimeField(default=timezone.now)
    send_after = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = MailQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(state="sent", finished_at=None), name="sent_mail_has_a_time")
        ]
        indexes = [models.Index(fields=["state", "send_after"], name="mail_by_state")]

    def __str__(self) -> str:
        return f"{self.composer} #{self.pk}"


class Hold(models.Model):
    """A hold on the outbox. While there is one, all mail waits."""

    reason = models.CharField(max_length=200)
    placed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.reason
