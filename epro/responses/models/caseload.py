from django.db import models

from epro.studies.models import Participant, Study


class CaseloadEntry(models.Model):
    """A participant's place in the caseload, worked out when they are scored so that a page is one index range.

    Each has one row with no band, for the whole list, and one for each band that a latest score is in.
    """

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="standings", db_index=False)
    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    band = models.TextField(blank=True, help_text="Instrument, score and band: `phq9.total.severe`.")
    worsening = models.BooleanField()
    answered_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "band"], name="one_standing_per_band")]
        indexes = [
            models.Index(fields=["study", "band", "-worsening", "-answered_on", "participant"], name="caseload_order")
        ]

    def __str__(self) -> str:
        return f"Caseload entry of participant {self.participant_id}"
