from datetime import date

from django.db import models
from django.utils import timezone

from epro.studies.models.participant import Participant
from epro.studies.models.schedule import Timepoint
from epro.studies.models.study import Study


class VisitQuerySet(models.QuerySet["Visit"]):
    def unfinished(self) -> "VisitQuerySet":
        return self.filter(state__in=[Visit.State.PENDING, Visit.State.STARTED])

    def review_soon(self) -> None:
        self.unfinished().update(review_at=timezone.now())


class Visit(models.Model):
    """One participant's turn at a timepoint. Its dates are the participant's own, and both ends are in the window."""

    class State(models.TextChoices):
        PENDING = "pending"
        STARTED = "started"
        COMPLETE = "complete"
        MISSED = "missed"

    class Status(models.TextChoices):
        """The state as staff see it, with the date taken into account."""

        UPCOMING = "upcoming"
        DUE = "due"
        STARTED = "started"
        COMPLETE = "complete"
        OVERDUE = "overdue"
        MISSED = "missed"
        REMOVED = "removed"

    # The participant's study again, so that a study's worklist is one index range.
    study = models.ForeignKey(Study, models.PROTECT, related_name="visits", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="visits", db_index=False)
    timepoint = models.ForeignKey(Timepoint, models.PROTECT, related_name="visits")
    occurrence = models.PositiveSmallIntegerField(default=1)
    unscheduled = models.BooleanField(default=False, help_text="An extra visit, with its timepoint's instruments.")
    due_on = models.DateField()
    closes_on = models.DateField()
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    missed_reason = models.CharField(max_length=200, blank=True)
    not_done = models.JSONField(
        default=dict,
        blank=True,
        help_text="The staff forms that will not be completed: the day that was decided, by instrument.",
    )
    moved = models.BooleanField(default=False, help_text="Staff set its dates, so the schedule no longer does.")
    redated_at = models.DateTimeField(null=True, blank=True, help_text="Last rescheduled or reopened: invite again.")
    # When the scheduler next asks whether to contact the participant. Whatever might change the answer resets it.
    review_at = models.DateTimeField(null=True, blank=True, default=timezone.now, db_index=True)

    objects = VisitQuerySet.as_manager()

    class Meta:
        ordering = ["due_on", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "timepoint", "unscheduled", "occurrence"], name="one_visit_per_occurrence"
            ),
            models.CheckConstraint(condition=models.Q(closes_on__gte=models.F("due_on")), name="window_runs_forward"),
        ]
        indexes = [
            models.Index(fields=["study", "state", "due_on"]),
            models.Index(fields=["study", "state", "closes_on", "due_on", "id"], name="worklist_order"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def key(self) -> str:
        """The visit's name in files and commands: `baseline`, `monthly.3`, or `baseline.u1` for an unscheduled one."""
        if self.unscheduled:
            return f"{self.timepoint.key}.u{self.occurrence}"
        return f"{self.timepoint.key}.{self.occurrence}" if self._timing.occurrences > 1 else self.timepoint.key

    @property
    def name(self) -> str:
        timing = self._timing
        if self.unscheduled:
            return f"{timing.name} (unscheduled {self.occurrence})"
        return f"{timing.name} {self.occurrence}" if timing.occurrences > 1 else timing.name

    @property
    def _timing(self) -> Timepoint:
        """The timepoint as the participant's site has it. The site is read only while sites differ."""
        if self.timepoint.earlier and self.participant_id:
            return self.timepoint.under(self.participant.site.amendment)
        return self.timepoint

    @property
    def is_follow_up(self) -> bool:
        """Whether the visit comes after the start, when some instruments word their time frame differently."""
        return self.unscheduled or self.occurrence > 1 or self._timing.offset > 0

    def is_open(self, today: date) -> bool:
        return self.state in (self.State.PENDING, self.State.STARTED) and self.due_on <= today <= self.closes_on

    def status(self, today: date) -> Status:
        if self.state != self.State.PENDING:
            return self.Status(self.state)
        if today < self.due_on:
            return self.Status.UPCOMING
        return self.Status.DUE if today <= self.closes_on else self.Status.OVERDUE
