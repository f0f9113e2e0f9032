from typing import Self

from django.db import models
from django.utils import timezone

from epro.jobs.models import Job


class JobFileQuerySet(models.QuerySet["JobFile"]):
    def kept(self) -> Self:
        return self.filter(expires_at__gt=timezone.now())


class JobFile(models.Model):
    """A file made by a job. It exists from when it is asked for, and has content only once all of it is written."""

    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    owner_id = models.BigIntegerField(help_text="The user who asked for it.")
    study_id = models.BigIntegerField(db_index=True)
    purpose = models.CharField(max_length=100)
    scope = models.JSONField(default=dict, help_text="What its owner could see when asking for it.")
    title = models.CharField(max_length=200)
    name = models.CharField(max_length=200)
    content_type = models.CharField(max_length=100)
    writing = models.UUIDField(null=True, blank=True, help_text="Which attempt's chunks are the content.")
    size = models.BigIntegerField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    objects = JobFileQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(writing=None, size=None) | models.Q(writing__isnull=False, size__isnull=False),
                name="complete_file_has_a_size",
            )
        ]

    def __str__(self) -> str:
        return f"{self.purpose} file {self.pk}"

    @property
    def is_complete(self) -> bool:
        return self.writing is not None


class FileChunk(models.Model):
    file = models.ForeignKey(JobFile, models.CASCADE, related_name="chunks", db_index=False)
    writing = models.UUIDField()
    start = models.BigIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "writing", "start"], name="one_chunk_per_place")]

    def __str__(self) -> str:
        return f"File {self.file_id} from byte {self.start}"
