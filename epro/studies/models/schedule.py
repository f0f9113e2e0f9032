from copy import copy
from datetime import date

from dateutil.relativedelta import relativedelta
from django.db import models

from epro.studies.models.study import Arm, Study


class _Amended(models.Model):
    """A row of the schedule that an amendment may add or end, and that some sites may therefore lack.

    Once every site has that amendment, `since` is 0 again, and an ended row is deleted or has an `until` of 0.
    """

    since = models.PositiveIntegerField(default=0, help_text="The position of the amendment that adds it.")
    until = models.PositiveIntegerField(null=True, blank=True, help_text="The position of the one that ends it.")

    class Meta:
        abstract = True

    @property
    def is_everywhere(self) -> bool:
        return not self.since and self.until is None

    def holds_under(self, amendment: int | None) -> bool:
        """Whether a site with the amendment at this position has the row. None stands for the newest amendment."""
        if amendment is None:
            return self.until is None
        return self.since <= amendment and (self.until is None or amendment < self.until)


class Timepoint(_Amended):
    TIMING = ("name", "offset", "unit", "window_days", "occurrences", "interval")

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
    # Oldest first, while a site lacks an amendment that changed them: the `TIMING` fields, with that one's `until`.
    earlier = models.JSONField(default=list, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_timepoint_per_key")]

    def __str__(self) -> str:
        return self.name

    def under(self, amendment: int | None) -> "Timepoint":
        """The timepoint as a site with the amendment at this position has it. Never save the result."""
        for timing in self.earlier if amendment is not None else ():
            if amendment < timing["until"]:
                before = copy(self)
                vars(before).update({name: timing[name] for name in self.TIMING}, earlier=[])
                return before
        return self

    @property
    def most_occurrences(self) -> int:
        """The number of visits at whichever site has most."""
        return max([self.occurrences, *(timing["occurrences"] for timing in self.earlier)])

    def given_under(self, amendment: int | None) -> list["Assignment"]:
        return [each for each in self.assignments.all() if each.holds_under(amendment)]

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


class Assignment(_Amended):
    """An instrument, or some of its parts, given at a timepoint: to everyone, or to one arm."""

    class CompletedBy(models.TextChoices):
        PATIENT = "", "The patient"
        COORDINATOR = "coordinator", "A coordinator"
        CLINICIAN = "clinician", "A clinician"

    timepoint = models.ForeignKey(Timepoint, models.CASCADE, related_name="assignments")
    instrument = models.CharField(max_length=100)
    parts = models.JSONField(default=list, blank=True, help_text="With none, the whole instrument.")
    arm = models.ForeignKey(Arm, models.PROTECT, null=True, blank=True, related_name="assignments")
    position = models.PositiveSmallIntegerField(default=0)
    completed_by = models.CharField(max_length=12, choices=CompletedBy, blank=True, default="")

    class Meta:
        ordering = ["position", "pk"]

    def __str__(self) -> str:
        return self.instrument


class Diary(_Amended):
    """An instrument that a study's participants fill in at any time, any number of times."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="diaries")
    instrument = models.CharField(max_length=100)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["study", "instrument"], condition=models.Q(until=None), name="one_diary_per_instrument"
            )
        ]

    def __str__(self) -> str:
        return self.instrument
