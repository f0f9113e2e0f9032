from django.db import models

from epro.studies.models import Study, Visit


class ExternalMeasure(models.Model):
    """Something scored elsewhere, under its own licence, such as an SF-36 scale."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="external_measures")
    key = models.CharField(max_length=64)
    label = models.CharField(max_length=200)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_external_measure_per_key")]

    def __str__(self) -> str:
        return self.label


class ExternalValue(models.Model):
    measure = models.ForeignKey(ExternalMeasure, models.CASCADE, related_name="results")
    visit = models.ForeignKey(Visit, models.PROTECT, related_name="external_values", db_index=False)
    value = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["visit", "measure"], name="one_external_value_per_visit")]

    def __str__(self) -> str:
        return f"External value {self.pk}"
