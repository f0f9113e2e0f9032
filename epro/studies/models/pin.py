from django.db import models

from epro.catalogue.models import Version
from epro.studies.models.study import Study


class Pin(models.Model):
    """The version of an instrument that a study took up. It outlasts the instrument's removal from the schedule."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="pins")
    instrument = models.CharField(max_length=100)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "instrument"], name="one_pin_per_instrument")]

    def __str__(self) -> str:
        return str(self.version)
