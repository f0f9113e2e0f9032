from django.conf import settings
from django.db import models

from epro.audit.trail import Place


def default_reminders() -> list[int]:
    return [4]


class _Translated(models.Model):
    """A row with words that patients read. Their translations are on the row, so a page needs no query for them."""

    # By language, then by field: the words, and the original that they were written for.
    translations = models.JSONField(default=dict, blank=True)

    class Meta:
        abstract = True

    def in_language(self, field: str, language: str) -> str:
        """A field as a patient reads it. A changed original wins: an old telephone number is worse than English."""
        original: str = getattr(self, field)
        translation = self.translations.get(language, {}).get(field)
        return translation["words"] if translation and translation["original"] == original else original


class Study(_Translated):
    class State(models.TextChoices):
        DRAFT = "draft"
        LIVE = "live"
        PAUSED = "paused"
        CLOSED = "closed"

    key = models.SlugField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    organisation = models.CharField(max_length=200, help_text="Patients are told that this is who is asking.")
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    synthetic = models.BooleanField(default=False)
    section_per_page = models.BooleanField("show a section on each page", default=False)
    design = models.CharField(max_length=40, blank=True, help_text="The template that it was made from.")
    requires_consent = models.BooleanField("ask for consent before the first question", default=False)
    hide_arms = models.BooleanField("hide arms from clinicians", default=False)
    asks_birth_date = models.BooleanField("ask patients for their date of birth", default=False)
    show_results = models.BooleanField("show patients their own results", default=False)
    stand_in_accepted = models.BooleanField("stand-in wording is acknowledged", default=False)
    follows_uploads = models.BooleanField(default=True, help_text="Until it is pinned.")

    send_hour = models.PositiveSmallIntegerField(default=10, help_text="In each participant's own time zone.")
    reminder_days = models.JSONField(default=default_reminders, blank=True, help_text="Days after the due date.")
    call_days = models.PositiveSmallIntegerField(default=3, null=True, blank=True, help_text="After the last reminder.")

    locked_at = models.DateTimeField(null=True, blank=True, help_text="While it is set, nothing can be changed.")
    sdtm = models.JSONField(default=dict, blank=True, help_text="How its attributes and sites become SDTM's terms.")
    revision = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> Place:
        return Place(self.pk)

    @property
    def call_day(self) -> int | None:
        """Days from a visit's due date to the telephone call, if the study makes calls."""
        return None if self.call_days is None else max(self.reminder_days, default=0) + self.call_days

    @property
    def default_window_days(self) -> int:
        """The usual length of a window: a fortnight, or until a week after the last reminder or call."""
        last_contact: int = max([0, *self.reminder_days, self.call_day or 0])
        return max(14, last_contact + 7)


class Site(_Translated):
    study = models.ForeignKey(Study, models.PROTECT, related_name="sites")
    key = models.SlugField(max_length=40)
    name = models.CharField(max_length=200)
    time_zone = models.CharField(max_length=64, default="UTC")
    contact = models.CharField(max_length=300, blank=True, help_text="Whom patients can ask about the study, and how.")
    alert_recipient = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    alert_deputy = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    alert_steps = models.TextField(blank=True, help_text="What staff here do about a safety alert.")
    amendment = models.PositiveIntegerField(default=0, help_text="The position of the last that it has adopted.")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_site_per_key")]

    def __str__(self) -> str:
        return self.name


class Arm(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="arms")
    key = models.SlugField(max_length=40)
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_arm_per_key")]

    def __str__(self) -> str:
        return self.name


class Attribute(models.Model):
    """A fact kept about each participant, such as the medication that TSQM asks about."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="attributes")
    key = models.SlugField(max_length=40)
    label = models.CharField(max_length=200)
    choices = models.JSONField(default=list, blank=True, help_text="With none, any text is allowed.")
    identifying = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_attribute_per_key")]

    def __str__(self) -> str:
        return self.label
