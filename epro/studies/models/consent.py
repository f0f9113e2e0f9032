from django.conf import settings
from django.db import models

from epro.studies.models.participant import Participant
from epro.studies.models.study import Study


class ConsentVersion(models.Model):
    """The information that participants agree to. Once published, a version's texts never change."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="consent_versions")
    number = models.PositiveIntegerField()
    ask_again = models.BooleanField(default=False, help_text="Agreement to an earlier version no longer counts.")
    published_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_consent_version_per_number")]

    def __str__(self) -> str:
        return f"Version {self.number}"


class ConsentText(models.Model):
    version = models.ForeignKey(ConsentVersion, models.PROTECT, related_name="texts")
    language = models.CharField(max_length=10)
    body = models.TextField(max_length=50_000)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["version", "language"], name="one_consent_text_per_language")]

    def __str__(self) -> str:
        return f"Consent text ({self.language})"


class Consent(models.Model):
    class Method(models.TextChoices):
        ONLINE = "online"
        PAPER = "paper", "On paper"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="consents")
    version = models.ForeignKey(ConsentVersion, models.PROTECT, related_name="consents")
    language = models.CharField(max_length=10)
    method = models.CharField(max_length=10, choices=Method)
    agreed_on = models.DateField()
    recorded_at = models.DateTimeField(auto_now_add=True)
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "version"], name="one_consent_per_version")]

    def __str__(self) -> str:
        return f"Consent of participant {self.participant_id}"
