from django.db import models

from epro.studies.models.participant import Participant
from epro.studies.models.study import Study


class FormerCode(models.Model):
    """A code that a participant used to have, which papers and files may still carry."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="former_codes")
    code = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "code", "participant"], name="one_row_per_former_code")]

    def __str__(self) -> str:
        return self.code
