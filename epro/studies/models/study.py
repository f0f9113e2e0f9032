from django.db import models

from epro.audit.trail import Place


class Study(models.Model):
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
    revision = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.name

    @property
    def place(self) -> Place:
        return Place(self.pk)


class Site(models.Model):
    study = models.ForeignKey(Study, models.PROTECT, related_name="sites")
    key = models.SlugField(max_length=40)
    name = models.CharField(max_length=200)
    time_zone = models.CharField(max_length=64, default="UTC")
    contact = models.CharField(max_length=300, blank=True, help_text="Whom patients can ask about the study, and how.")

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
