from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.jobs.models import Job
from epro.studies.models import Study

# Progress is counted in these: reading, then the statistics, then printing.
READ, ANALYSED, STEPS = 40, 70, 100


class ValidationReport(models.Model):
    """A report, which exists once asked for. Its content and both files are stored in one step, and never change."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="validation_reports")
    number = models.PositiveIntegerField(help_text="Counted within the study.")
    title = models.CharField(max_length=300)
    analysis = models.JSONField(help_text="The analyst's choices.")
    paper = models.CharField(max_length=10, help_text="The size of the PDF's pages.")
    site_ids = models.JSONField(null=True, blank=True, help_text="The sites that it may draw on. Null is every site.")
    asked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    made_at = models.DateTimeField(null=True, blank=True)
    digest = models.CharField(max_length=64, blank=True, help_text="SHA-256 of the data that were analysed.")
    content = models.JSONField(null=True, blank=True)
    pdf = models.BinaryField(null=True, blank=True)
    workbook = models.BinaryField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_validation_report_per_number")]

    def __str__(self) -> str:
        return f"Validation report {self.number}"

    @property
    def stage(self) -> str:
        if self.job is None or self.job.state == Job.State.DUE:
            return "Waiting to start."
        if self.job.progress_done < READ:
            return "Reading the answers."
        return "Working out the statistics." if self.job.progress_done < ANALYSED else "Laying out the PDF."

    @property
    def problem(self) -> str:
        """Why the report will never be made, or nothing."""
        if self.made_at or (self.job and not self.job.finished):
            return ""
        return (self.job and self.job.error) or "It stopped before it was finished."
