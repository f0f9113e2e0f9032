from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.studies.models import Visit

IDLE_LIMIT = timedelta(minutes=15)


class HandoverQuerySet(models.QuerySet["Handover"]):
    def live(self) -> "HandoverQuerySet":
        return self.filter(ending="", used_at__gt=timezone.now() - IDLE_LIMIT)


class Handover(models.Model):
    """The loan of a clinic's tablet for one visit. Its token is the credential, and only a hash is kept."""

    class Ending(models.TextChoices):
        SUBMITTED = "submitted"
        HANDED_BACK = "handed_back"
        REPLACED = "replaced"
        STOPPED = "stopped"

    visit = models.ForeignKey(Visit, models.CASCADE, related_name="handovers")
    token_hash = models.CharField(max_length=64, unique=True)
    handed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    handed_at = models.DateTimeField(default=timezone.now)
    used_at = models.DateTimeField(default=timezone.now)
    ending = models.CharField(max_length=12, choices=Ending, blank=True)

    objects = HandoverQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Handover {self.pk}"
