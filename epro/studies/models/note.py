from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.studies.models.participant import Participant


class Note(models.Model):
    """What a member of staff wrote on a participant's record. It may say who they are."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="notes")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    text = models.TextField()
    blind = models.BooleanField(default=False, help_text="Its writer could not see arms, so it gives none away.")
    struck_at = models.DateTimeField(null=True, blank=True, help_text="When it was struck out.")

    class Meta:
        ordering = ["-at", "-pk"]

    def __str__(self) -> str:
        return f"Note {self.pk}"
