from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import models

from epro.studies.models.study import Arm, Study


class Timepoint(models.Model):
    class Unit(models.TextChoices):
        DAYS = "days"
        WEEKS = "weeks"
        MONTHS = "months", "Calendar months"

    study = models.ForeignKey(Study, models.PROTECT, related_name="timepoints")
    key = models.SlugField(max_length=40)
    name = models.CharField(max_length=200)
    offset = models.PositiveSmallIntegerField(default=0)
    unit = models.CharField(max_length=10, choices=Unit, default=Unit.DAYS)
    window_days = models.PositiveSmallIntegerField(null=True, blank=True)
    occurrences = models.PositiveSmallIntegerField(default=1)
    interval = models.PositiveSmallIntegerField(default=0, help_text="Between repeats, in the same unit.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_timepoint_per_key")]

    def __str__(self) -> str:
        return self.name

    def due_on(self, start: date, occurrence: int = 1) -> date:
        """An occurrence's due date, counted from the start date: month by month, 31 January would drift to the 28th."""
        count = self.offset + (occurrence - 1) * self.interval
        if self.unit == self.Unit.MONTHS:
            return start + relativedelta(months=count)
        return start + relativedelta(days=count * (7 if self.unit == self.Unit.WEEKS else 1))

    @property
    def order(self) -> tuple[date, int]:
        """Sorts timepoints of mixed units by when they first fall due."""
        return self.due_on(date(2001, 1, 1)), self.pk


class Assignment(models.Model):
    """An instrument, or some of its parts, given at a timepoint: to everyone, or to one arm."""

    timepoint = models.ForeignKey(Timepoint, models.CASCADE, related_name="assignments")
    instrument = models.CharField(max_length=100)
    parts = models.JSONField(default=list, blank=True, help_text="With none, the whole instrument.")
    arm = models.ForeignKey(Arm, models.PROTECT, null=True, blank=True, related_name="assignments")
    position = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return self.instrument


class Diary(models.Model):
    """An instrument that a study's participants fill in at any time, any number of times."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="diaries")
    instrument = models.CharField(max_length=100)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "instrument"], name="one_diary_per_instrument")]

    def __str__(self) -> str:
        return self.instrument
