import base64
import secrets
from datetime import date
from zoneinfo import ZoneInfo

from django.db import models
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Place
from epro.queries import Prepared
from epro.studies.models.study import Arm, Site, Study


def new_link_id() -> str:
    return base64.b32encode(secrets.token_bytes(10)).decode().lower()


class _EnrolledManager(models.Manager["Participant"]):
    def get_queryset(self) -> models.QuerySet["Participant"]:
        return super().get_queryset().filter(in_error_at=None, is_test=False)


class Participant(models.Model):
    class Status(models.TextChoices):
        ACTIVE = "active"
        WITHDRAWN = "withdrawn"
        LOST = "lost", "Lost to follow-up"
        DIED = "died"

    IN_ERROR = "in_error"
    """The status of an enrolment that was made in error. It is not a `Status`, as no export or API reply holds it."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="participants")
    site = models.ForeignKey(Site, models.PROTECT, related_name="participants")
    arm = models.ForeignKey(Arm, models.PROTECT, null=True, blank=True, related_name="participants")
    code = models.CharField(max_length=64)
    start_date = models.DateField()
    time_zone = models.CharField(max_length=64, blank=True, help_text="If empty, the site's.")
    language = models.CharField(max_length=10, default="en", help_text="A code from the LANGUAGES setting.")
    attributes = models.JSONField(default=dict, blank=True)
    status = models.CharField(
        max_length=10, choices=[*Status.choices, (IN_ERROR, "Enrolled in error")], default=Status.ACTIVE
    )
    status_on = models.DateField(null=True, blank=True, help_text="When they withdrew, were lost or died.")
    data_withdrawn = models.BooleanField(default=False, help_text="Left out of exports and analyses.")
    is_test = models.BooleanField(default=False, help_text="For trying the study. In no export or figure.")
    opted_out = models.BooleanField(default=False, help_text="Of invitations and reminders.")
    fallback_language = models.CharField(max_length=10, blank=True, help_text="Another that they can answer in.")
    link_id = models.CharField(max_length=16, unique=True, default=new_link_id)
    link_generation = models.PositiveIntegerField(default=1)
    enrolled_at = models.DateTimeField(default=timezone.now)
    erased_at = models.DateTimeField(null=True, blank=True, help_text="When their identity was erased.")
    revision = models.PositiveIntegerField(default=1)
    in_error_at = models.DateTimeField(null=True, blank=True, help_text="When the enrolment was marked as an error.")
    status_before = models.CharField(max_length=10, choices=Status, blank=True, help_text="What restoring it returns.")

    # `study.participants` leaves out tests and enrolments made in error too. A join does not: start from `Access`.
    objects = _EnrolledManager()
    everyone = models.Manager()  # noqa: DJ012

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["study", "code", "is_test"],
                condition=models.Q(in_error_at=None),
                name="one_participant_per_code",
            ),
            models.CheckConstraint(
                condition=models.Q(status="in_error", in_error_at__isnull=False)
                | (~models.Q(status="in_error") & models.Q(in_error_at=None)),
                name="in_error_has_a_time",
            ),
        ]
        indexes = [
            models.Index(fields=["study"], condition=models.Q(in_error_at__isnull=False), name="enrolled_in_error"),
            models.Index(fields=["study"], condition=models.Q(is_test=True), name="test_participants"),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def place(self) -> Place:
        return Place(self.study_id, self.pk)

    @property
    def actor(self) -> Actor:
        return Actor.patient(self.pk)

    @property
    def study_state(self) -> str:
        """The study's state as it bears on this participant. A draft study is live to its tests alone."""
        state = self.study.state
        return Study.State.LIVE if self.is_test and state == Study.State.DRAFT else state

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or self.site.time_zone)

    @property
    def all_attributes(self) -> dict[str, str]:
        """The participant's attributes, including the identifying ones, which are kept beside the contact details."""
        return {**self.attributes, **self.contact.attributes}

    @property
    def addressed_as(self) -> str:
        """What tells a participant that a message or a page is theirs, where others share their inbox."""
        return self.contact.known_as or self.code

    @property
    def study_name(self) -> str:
        """The study's name in the participant's language."""
        return self.study.in_language("name", self.language)

    @property
    def organisation(self) -> str:
        """Who is asking, in the participant's language."""
        return self.study.in_language("organisation", self.language)

    @property
    def contact_line(self) -> str:
        """Whom to ask at their site, in the participant's language."""
        return self.site.in_language("contact", self.language)

    def today(self) -> date:
        """The date where the participant lives, which is what windows are measured in."""
        return timezone.localdate(timezone=self.zone)

    def locked(self) -> "Participant":
        """A fresh copy, held until the transaction ends. Actions take this lock first, so they cannot deadlock."""
        if rows := _locked(self.pk):
            return rows[0]
        raise Participant.DoesNotExist


@Prepared
def _locked(pk: int) -> models.QuerySet[Participant]:
    rows = Participant.everyone.select_for_update(of=["self"], no_key=True)
    return rows.select_related("study", "site", "contact").filter(pk=pk)


class Contact(models.Model):
    """All that says who a participant is. Every participant has one, however empty."""

    participant = models.OneToOneField(Participant, models.PROTECT, primary_key=True, related_name="contact")
    name = models.CharField(max_length=200, blank=True)
    known_as = models.CharField(max_length=60, blank=True, help_text="Says whose a message or a link is.")
    email = models.EmailField("email address", blank=True)
    phone = models.CharField(max_length=50, blank=True)
    address = models.TextField(max_length=500, blank=True)
    birth_date = models.DateField("date of birth", null=True, blank=True)
    attributes = models.JSONField(default=dict, blank=True)

    def __str__(self) -> str:
        return f"Contact details of participant {self.pk}"
