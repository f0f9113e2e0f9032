from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from epro.jobs.mail.models import Mail
from epro.studies.models import Study, Text, Visit


class Approach(models.Model):
    """One attempt to reach a participant about a visit."""

    # The visit's study again, so that a study's lists are one index range.
    study = models.ForeignKey(Study, models.PROTECT, related_name="%(class)ss")
    visit = models.ForeignKey(Visit, models.CASCADE, related_name="%(class)ss")
    round = models.CharField(max_length=40, help_text="Changes when the visit is rescheduled or reopened.")
    day = models.DateField(help_text="The participant's date on which it fell due.")

    class Meta:
        abstract = True


class Message(Approach):
    """An email. Its state, and the cause of a failure, are its `mail`'s."""

    kind = models.CharField(
        max_length=20, choices=[(kind.value, kind.label) for kind in (Text.Kind.INVITATION, Text.Kind.REMINDER)]
    )
    mail = models.OneToOneField(Mail, models.PROTECT, related_name="+")
    by_staff = models.BooleanField(default=False)
    merged = models.BooleanField(default=False, help_text="That day's message about another visit stood for it.")

    def __str__(self) -> str:
        return f"{self.kind} for visit {self.visit_id}"


class Letter(Approach):
    """The invitation of someone with no email address."""

    STILL_TO_DO = Q(printed_at=None)

    printed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["visit", "round"], name="one_letter_per_round")]
        indexes = [models.Index(fields=["study", "day", "id"], condition=Q(printed_at=None), name="letters_to_print")]

    def __str__(self) -> str:
        return f"letter for visit {self.visit_id}"


class Call(Approach):
    """A telephone call: a task until it has an outcome."""

    STILL_TO_DO = Q(outcome="")

    class Outcome(models.TextChoices):
        WILL_ANSWER = "will_answer", "Spoke to them: they will answer"
        ANSWERED = "answered", "Spoke to them: answers taken by telephone"
        DECLINED = "declined", "Spoke to them: they will not answer this time"
        LEFT_MESSAGE = "left_message", "Left a message"
        NO_REPLY = "no_reply", "No reply"
        WRONG_NUMBER = "wrong_number", "Wrong number, or none"

    attempt = models.PositiveSmallIntegerField(default=1)
    due_at = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    note = models.TextField(max_length=1000, blank=True)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    made_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["visit", "round", "attempt"], name="one_call_per_attempt"),
            models.CheckConstraint(
                condition=Q(outcome="", made_at=None) | (~Q(outcome="") & Q(made_at__isnull=False)),
                name="outcome_has_a_time",
            ),
        ]
        indexes = [models.Index(fields=["study", "outcome", "day", "id"], name="calls_to_make")]

    def __str__(self) -> str:
        return f"call for visit {self.visit_id}"
