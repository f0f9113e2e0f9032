import json
from typing import Any

from django.db import models


class Event(models.Model):
    """One link of a chain. It holds nothing personal: values and reasons are in its `Detail`."""

    chain = models.CharField(max_length=40)
    sequence = models.PositiveIntegerField()
    at = models.DateTimeField()
    actor = models.CharField(max_length=254)
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=80, blank=True)
    # Plain numbers, not foreign keys: the trail outlives what it describes.
    study_id = models.BigIntegerField(null=True)
    participant_id = models.BigIntegerField(null=True)
    identifying = models.BooleanField(default=False)
    values_digest = models.CharField(max_length=64)
    reason_digest = models.CharField(max_length=64)
    seal = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "sequence"], name="one_event_per_place_in_chain")]
        indexes = [models.Index(fields=["study_id", "at"])]

    def __str__(self) -> str:
        return f"{self.chain} #{self.sequence} {self.action}"


class Detail(models.Model):
    """An event's values and reason. Each has its own salt, so that one can be erased and the other still checked."""

    event = models.OneToOneField(Event, on_delete=models.PROTECT, primary_key=True, related_name="detail")
    # Text, because PostgreSQL rewrites JSON and the digest is of these exact characters.
    values = models.TextField(blank=True)
    values_salt = models.CharField(max_length=32, blank=True)
    reason = models.TextField(blank=True)
    reason_salt = models.CharField(max_length=32, blank=True)

    def __str__(self) -> str:
        return f"Detail of event {self.pk}"

    @property
    def values_erased(self) -> bool:
        return not self.values_salt

    @property
    def reason_erased(self) -> bool:
        return not self.reason_salt

    @property
    def old(self) -> dict[str, Any]:
        return self._side("old")

    @property
    def new(self) -> dict[str, Any]:
        return self._side("new")

    def _side(self, side: str) -> dict[str, Any]:
        return dict(json.loads(self.values)[side]) if self.values else {}
