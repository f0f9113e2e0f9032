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
    need = models.FloatField(default=0, help_text="How much attention is needed. The most comes first.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "band"], name="one_standing_per_band")]
        indexes = [
            models.Index(fields=["study", "band", "-need", "-answered_on", "participant"], name="caseload_order")
        ]

    def __str__(self) -> str:
        return f"Caseload entry of participant {self.participant_id}"


class CaseloadBasis(models.Model):
    """The attention rules that a study's caseload was last put in order by, so that a change to them is noticed."""

    study = models.OneToOneField(Study, models.CASCADE, primary_key=True, related_name="+")
    digest = models.CharField(max_length=64)
    drafts_until = models.DateTimeField(help_text="The order allows for every draft that was last saved by then.")

    def __str__(self) -> str:
        return f"Basis of the caseload of study {self.pk}"
