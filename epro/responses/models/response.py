from collections.abc import Mapping
from datetime import datetime
from typing import Any, NotRequired, TypedDict

from django.conf import settings
from django.db import models
from django.utils import timezone

from epro.catalogue.models import Pack, Version
from epro.studies.models import Participant, Visit
from instruments.definition import Instrument
from instruments.flow import Flow
from instruments.origins import attribute_of


class Sourced(TypedDict):
    """What a response keeps about one value that it read from elsewhere. The value itself is among its attributes."""

    origin: str
    """Where it came from, such as `demographics.work at baseline`. Empty if there was no source yet."""
    words: str
    """The pinned value as staff read it."""
    current: dict[str, Any]
    """The value as it now stands at its source, with its label and weight, from `instruments.origins.carried`."""
    from_staff: NotRequired[bool]
    tells_arm: NotRequired[bool]


class ResponseQuerySet(models.QuerySet["Response"]):
    def with_definition(self) -> "ResponseQuerySet":
        return self.select_related("version", "pack").defer("version__source", "pack__words", "pack__originals")

    def submitted(self) -> "ResponseQuerySet":
        return self.filter(submitted_at__isnull=False)


class _NotVoided(models.Manager["Response"]):
    def get_queryset(self) -> models.QuerySet["Response"]:
        return super().get_queryset().filter(voided_at=None)


_Counted = _NotVoided.from_queryset(ResponseQuerySet)


class Response(models.Model):
    """One participant's answers to one instrument on one occasion, with a record of what they were shown."""

    class Mode(models.TextChoices):
        LINK = "link", "Patient's own device"
        TABLET = "tablet", "Clinic's tablet"
        TELEPHONE = "telephone", "By telephone"
        PROXY = "proxy", "By proxy"
        PAPER = "paper", "From paper"
        STAFF = "staff", "By staff, on screen"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="responses")
    visit = models.ForeignKey(Visit, models.PROTECT, null=True, blank=True, related_name="responses")
    instrument = models.CharField(max_length=100)
    occurrence = models.PositiveIntegerField(default=1)

    version = models.ForeignKey(Version, models.PROTECT, related_name="responses")
    parts = models.JSONField()
    pack = models.ForeignKey(Pack, models.PROTECT, null=True, blank=True, related_name="responses", db_index=False)
    wording = models.CharField(max_length=200)
    language = models.CharField(max_length=10)
    attributes = models.JSONField(default=dict)
    # By attribute, a `Sourced` for each value that was read from another form or from the participant's details.
    sources = models.JSONField(null=True, blank=True)
    follow_up = models.BooleanField(default=False, help_text="Whether the follow-up's instructions were shown.")
    mode = models.CharField(max_length=10, choices=Mode, default=Mode.LINK)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    completed_by = models.CharField(
        max_length=20, blank=True, default="", help_text="The role that the form is for. Empty is the patient."
    )

    # By item id. None is "left unanswered"; an item that has not been reached has no key.
    answers = models.JSONField(default=dict)
    revision = models.PositiveIntegerField(default=1)
    retries = models.JSONField(default=list, blank=True, help_text="Stamps of posts that took an earlier one's place.")

    started_at = models.DateTimeField()
    saved_at = models.DateTimeField()
    continued_at = models.DateTimeField(null=True, blank=True, help_text="When the draft was last known to be wanted.")
    submitted_at = models.DateTimeField(null=True, blank=True)
    completed_on = models.DateField(null=True, blank=True, help_text="The participant's date; `today` in formulas.")
    completed_time = models.TimeField(null=True, blank=True, help_text="By the participant's clock, where it is known.")
    late = models.BooleanField(default=False)
    partial = models.BooleanField(default=False)
    scored_at = models.DateTimeField(null=True, blank=True)
    voided_at = models.DateTimeField(null=True, blank=True)
    # A move voids the response and stores a copy, so that each row has its whole story in one participant's chain.
    moved_to = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+", db_index=False)

    # `participant.responses` and `visit.responses` leave out the voided too. A join does not: filter on `voided_at`.
    objects = _Counted()
    with_voided = ResponseQuerySet.as_manager()

    safety_alerted: bool | None = None
    """Whether it has raised a safety alert, if the query that loaded it asked."""
    is_read: bool | None = None
    """Whether any of its participant's responses reads from elsewhere, if the query that loaded it asked."""

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "instrument", "visit", "occurrence"],
                condition=models.Q(voided_at=None),
                name="one_response_per_visit",
            ),
            models.UniqueConstraint(
                fields=["participant", "instrument", "occurrence"],
                condition=models.Q(visit=None, voided_at=None),
                name="one_response_per_entry",
            ),
            models.UniqueConstraint(
                fields=["participant", "instrument"],
                condition=models.Q(visit=None, submitted_at=None, voided_at=None),
                name="one_draft_per_diary",
            ),
            models.CheckConstraint(
                condition=models.Q(submitted_at=None, completed_on=None)
                | models.Q(submitted_at__isnull=False, completed_on__isnull=False),
                name="submitted_has_a_date",
            ),
            models.UniqueConstraint(
                fields=["moved_to"], condition=models.Q(moved_to__isnull=False), name="one_original_per_copy"
            ),
            models.CheckConstraint(
                condition=models.Q(moved_to=None) | models.Q(voided_at__isnull=False), name="moved_is_voided"
            ),
        ]
        indexes = [
            models.Index(
                fields=["submitted_at"],
                condition=models.Q(submitted_at__isnull=False, scored_at=None),
                name="unscored_responses",
            ),
            # Not on `saved_at`, or PostgreSQL would write every index again for each answer that is saved.
            models.Index(fields=["started_at"], condition=models.Q(submitted_at=None), name="drafts"),
            models.Index(fields=["participant"], condition=models.Q(sources__isnull=False), name="reading_elsewhere"),
        ]

    def __str__(self) -> str:
        return f"{self.instrument} response {self.pk}"

    @property
    def definition(self) -> Instrument:
        """The definition, in the words that the patient saw."""
        return self.version.worded(self.pack)

    @property
    def is_translated(self) -> bool:
        return self.pack_id is not None and self.language != self.version.instrument.language

    @property
    def wording_name(self) -> str:
        return f"{self.wording} wording ({self.language})" + (f", “{self.pack.name}”" if self.pack else "")

    @property
    def is_submitted(self) -> bool:
        return self.submitted_at is not None

    @property
    def now(self) -> datetime | None:
        """The moment of answering, by the participant's clock. A paper has only a date, and so has none."""
        if self.completed_on is None:
            return timezone.localtime(timezone=self.participant.zone).replace(second=0, microsecond=0, tzinfo=None)
        return None if self.completed_time is None else datetime.combine(self.completed_on, self.completed_time)

    @property
    def current(self) -> dict[str, Any]:
        """What was read from elsewhere, as it now stands there. Formulas use this, and skip rules `attributes`."""
        return {key: value for each in (self.sources or {}).values() for key, value in each["current"].items()}

    @property
    def entered_attributes(self) -> dict[str, Any]:
        """The attributes that staff recorded, which say what the form is about, such as the medication."""
        return {key: value for key, value in self.attributes.items() if attribute_of(key) not in (self.sources or ())}

    def flow(self, answers: Mapping[str, Any] | None = None) -> Flow:
        """The skip logic applied to the stored answers, or to others in their place."""
        return Flow(
            self.definition,
            self.answers if answers is None else answers,
            parts=self.parts,
            attributes=self.attributes,
            today=self.completed_on or self.participant.today(),
            now=self.now if self.definition.uses_now else None,
        )


class Score(models.Model):
    """A stored score, unrounded. One that could not be computed has no value, band or text, and says why."""

    response = models.ForeignKey(Response, models.PROTECT, related_name="scores", db_index=False)
    key = models.CharField(max_length=200)
    value = models.FloatField(null=True)
    band = models.CharField(max_length=100, blank=True)
    reason = models.TextField(blank=True)
    text = models.TextField(blank=True, default="", help_text="The result of a formula that gives words.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["response", "key"], name="one_score_per_key"),
            models.CheckConstraint(
                condition=models.Q(value__isnull=False) | models.Q(band=""), name="absent_score_has_no_band"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.key} of response {self.response_id}"
