from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.studies.models import Participant, Study


class StudyAttentionRule(models.Model):
    """A study's own attention rule for one score or item, in place of the definition's."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="attention_rules", db_index=False)
    instrument = models.CharField(max_length=100)
    measure = models.CharField(max_length=255, help_text="The id of a score or an item.")
    scale = models.TextField(help_text="The scale that it was written for. It applies to no other.")
    test = models.CharField(max_length=10, blank=True, help_text="`at_least`, `over`, `at_most` or `under` the edge.")
    edge = models.FloatField(null=True, blank=True)
    answers = models.JSONField(default=list, blank=True, help_text="The codes of the concerning answers.")
    least_change = models.FloatField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "instrument", "measure"], name="one_attention_rule_per_measure")
        ]

    def __str__(self) -> str:
        return f"Attention rule for {self.measure} of {self.instrument}"

    @property
    def key(self) -> str:
        """What the audit trail names the rule by."""
        return f"{self.instrument}.{self.measure}"


class Review(models.Model):
    """A clinician's word that they have seen some of a participant's concerns. It closes no alert."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="reviews")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    concerns = models.JSONField(help_text="The key of each concern that the page showed.")
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Review {self.pk}"
