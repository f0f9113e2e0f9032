from django.conf import settings
from django.db import models

from epro.studies.models.study import Site, Study


class Amendment(models.Model):
    """Changes to a study's forms and schedule. They are gathered, issued together, and then adopted by each site."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="amendments")
    changes = models.JSONField(default=dict, blank=True, help_text="See `epro.studies.amending.gathered.Changes`.")
    position = models.PositiveIntegerField(null=True, blank=True, help_text="1 for the first that was issued.")
    number = models.CharField(max_length=20, blank=True, help_text="As the protocol has it, such as 2 or 2.1.")
    reason = models.TextField(blank=True)
    difference = models.JSONField(default=list, blank=True, help_text="In words, as it was shown on issuing.")
    issued_at = models.DateTimeField(null=True, blank=True)
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    withdrawn_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["study", "position"], name="one_amendment_per_position"),
            models.UniqueConstraint(
                fields=["study"], condition=models.Q(position=None), name="one_amendment_being_gathered"
            ),
            models.CheckConstraint(
                condition=models.Q(position=None, issued_at=None)
                | models.Q(position__isnull=False, issued_at__isnull=False),
                name="issued_amendment_has_a_position",
            ),
        ]

    def __str__(self) -> str:
        return f"Amendment {self.number}" if self.number else "The next amendment"


class Adoption(models.Model):
    """A site's taking up of an amendment."""

    amendment = models.ForeignKey(Amendment, models.PROTECT, related_name="adoptions")
    site = models.ForeignKey(Site, models.CASCADE, related_name="adoptions")
    adopted_on = models.DateField(help_text="By the site's clock.")
    adopted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["amendment", "site"], name="one_adoption_per_site")]

    def __str__(self) -> str:
        return f"{self.amendment} at {self.site}"
