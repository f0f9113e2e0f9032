from datetime import datetime

from django.db import models
from django.utils import timezone

SCHEDULER, BACKUP = "scheduler", "backup"


class Sighting(models.Model):
    """When the scheduler or a queue's worker was last at work, or a backup last made."""

    name = models.CharField(primary_key=True, max_length=20)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def note(cls, name: str, at: datetime | None = None) -> None:
        cls.objects.update_or_create(name=name, defaults={"at": at or timezone.now()})
