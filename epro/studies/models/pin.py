from django.db import models

from epro.catalogue.models import Version
from epro.studies.models.amendment import Amendment
from epro.studies.models.study import Study


class Pin(models.Model):
    """A version of an instrument that a study took up. A site asks the newest of those that have reached it.

    A pin outlasts both a newer one and the instrument's removal from the schedule, as papers in it may still come in.
    """

    study = models.ForeignKey(Study, models.PROTECT, related_name="pins")
    instrument = models.CharField(max_length=100)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    amendment = models.ForeignKey(Amendment, models.PROTECT, null=True, blank=True, related_name="pins")
    since = models.PositiveIntegerField(default=0, help_text="Its amendment's position, until every site has that.")
    taken_on = models.DateField(null=True, blank=True, help_text="When it replaced another without an amendment.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "version"], name="one_pin_per_version")]

    def __str__(self) -> str:
        return str(self.version)
