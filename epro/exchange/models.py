import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.exchange.api.tokens.models import Token
from epro.jobs.models import Job
from epro.studies.models import Study

__all__ = ["DefinitionUpload", "Token", "Upload"]


class Upload(models.Model):
    """A table on its way in. It is kept here, where every process can reach it, and only until it is dealt with."""

    class State(models.TextChoices):
        CHECKING = "checking"
        NEEDS_DATE_ORDER = "needs_date_order"
        READY = "ready"
        IMPORTING = "importing"
        DONE = "done"
        REFUSED = "refused"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    study = models.ForeignKey(Study, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=255)
    options = models.JSONField(default=dict)
    state = models.CharField(max_length=20, choices=State, default=State.CHECKING)
    report = models.JSONField(default=dict, help_text="What the last reading found: a preview, or problems.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.IMPORTING)


class DefinitionUpload(models.Model):
    """A file of questionnaires on its way in, kept until they are published or for two hours."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    report = models.JSONField(null=True, blank=True, help_text="Its forms, or why it has none. Null until it is read.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Definition upload {self.pk}"
