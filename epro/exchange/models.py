import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.exchange.api.tokens.models import Token
from epro.jobs.models import Job
from epro.studies.models import Participant, Study

__all__ = ["DefinitionUpload", "Import", "ImportedChange", "RememberedMapping", "Token", "Upload"]


class Upload(models.Model):
    """A table on its way in. It is kept here, where every process can reach it, and only until it is dealt with."""

    class State(models.TextChoices):
        CHECKING = "checking"
        NEEDS_DATE_ORDER = "needs_date_order"
        MATCHING = "matching"
        ASKING = "asking"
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
    bad_rows = models.BinaryField(default=b"", help_text="The rows that are left out, as CSV.")

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.IMPORTING)


class RememberedMapping(models.Model):
    """How a table with these headings was last read. It may quote cells, so an erasure in the study deletes it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=120, help_text="The kind of table, and its instrument if it has one.")
    digest = models.CharField(max_length=64, help_text="Of the headings.")
    mapping = models.JSONField()
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "kind", "digest"], name="one_mapping_per_layout")]

    def __str__(self) -> str:
        return f"Remembered mapping {self.pk}"


class Import(models.Model):
    """What one table stored, so that all of it can be voided."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="imports")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=255, blank=True, help_text="The file's. An erasure in the study empties it.")
    summary = models.CharField(max_length=400)
    imported_at = models.DateTimeField(default=timezone.now)
    stored = models.JSONField(help_text="The ids of the new participants or responses, or the measures' values.")
    voided_at = models.DateTimeField(null=True, blank=True)
    voided = models.JSONField(default=list, help_text="The part of `stored` that voiding took out.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Import {self.pk}"


class ImportedChange(models.Model):
    """The details of one participant that an import changed. An erasure deletes it."""

    made_by = models.ForeignKey(Import, models.PROTECT, related_name="changes")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    old = models.JSONField()
    new = models.JSONField()

    def __str__(self) -> str:
        return f"Imported change {self.pk}"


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
