from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from epro.studies.models import Study


class Draft(models.Model):
    """A definition that a study's coordinators are working on. It may have faults, and no patient sees it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="drafts")
    key = models.CharField(max_length=100)
    title = models.TextField()
    source = models.TextField(help_text="The definition's YAML.")
    revision = models.PositiveIntegerField(default=1)
    handles = models.JSONField(default=list, help_text="The builder's name for each entry of the source, in order.")
    findings = models.JSONField(default=list, help_text="What a conversion could not carry over, most serious first.")
    meanings = models.JSONField(default=dict, help_text="What each rule meant, if an edit has since changed that.")
    changed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_draft_per_key")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("authoring:builder", args=[self.study.key, self.pk])
