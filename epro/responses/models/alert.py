from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from epro.jobs.mail.models import Mail
from epro.responses.models.response import Response
from epro.studies.models import Participant, Study


class StudyRule(models.Model):
    """An alert that a study adds to those in an instrument's definition."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="alert_rules")
    instrument = models.CharField(max_length=100)
    title = models.CharField(max_length=200)
    when = models.CharField(max_length=2000)
    safety = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title


class AlertQuerySet(models.QuerySet["Alert"]):
    def open(self) -> "AlertQuerySet":
        return self.filter(acknowledged_at=None)


class _NotSetAside(models.Manager["Alert"]):
    def get_queryset(self) -> models.QuerySet["Alert"]:
        return super().get_queryset().filter(set_aside=False)


_InView = _NotSetAside.from_queryset(AlertQuerySet)


class Alert(models.Model):
    """A rule that held for a response, as the rule then stood. Only an acknowledgement closes it."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="alerts")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="alerts")
    response = models.ForeignKey(Response, models.PROTECT, related_name="alerts", db_index=False)
    rule = models.CharField(max_length=100, help_text="Its id in the definition, or `study:` and the study rule's.")
    number = models.PositiveIntegerField(default=1, help_text="It counts up as worse answers raise the rule again.")
    title = models.TextField()
    condition = models.TextField()
    safety = models.BooleanField()
    facts = models.JSONField(help_text="What the rule read when it held, leaving out identifying values.")
    worsenings = models.JSONField(default=list, help_text="The same facts, each time they got worse while it was open.")
    raised_at = models.DateTimeField(default=timezone.now)

    rounds = models.PositiveIntegerField(default=0, help_text="How often staff have been emailed.")
    remind_at = models.DateTimeField(null=True, blank=True, db_index=True)

    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    note = models.TextField(blank=True)
    set_aside = models.BooleanField(default=False, help_text="Its answers were voided, or its enrolment was an error.")

    objects = _InView()
    with_set_aside = AlertQuerySet.as_manager()

    class Meta:
        ordering = ["-safety", "raised_at", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["response", "rule", "number"], name="one_alert_per_number"),
            models.CheckConstraint(
                condition=Q(acknowledged_at=None, acknowledged_by=None)
                | Q(acknowledged_at__isnull=False, acknowledged_by__isnull=False),
                name="acknowledged_by_someone",
            ),
            models.CheckConstraint(condition=Q(set_aside=False) | Q(safety=False), name="safety_alerts_stay_in_view"),
        ]
        indexes = [models.Index(fields=["study", "safety"], condition=Q(acknowledged_at=None), name="open_alerts")]

    def __str__(self) -> str:
        return f"Alert {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.acknowledged_at is None

    @property
    def covered(self) -> list[list[dict[str, Any]]]:
        """The facts that an acknowledgement covers: those that raised the alert, and each worse set since."""
        return [self.facts, *self.worsenings]


class Attempt(models.Model):
    """A try at reaching the patient about an alert, which got no answer. The alert stays open."""

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="attempts")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return f"Attempt for alert {self.alert_id}"


class Notice(models.Model):
    """An email that told one member of staff of an alert, and perhaps of others."""

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="notices")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    mail = models.ForeignKey(Mail, models.PROTECT, related_name="alert_notices")

    def __str__(self) -> str:
        return f"Notice of alert {self.alert_id}"
