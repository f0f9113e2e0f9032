from django.db import models

from epro.studies.models.participant import Participant
from epro.studies.models.study import Study


class Keyword(models.Model):
    """A word that a search finds a participant by. Whatever changes their contact details makes these afresh."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="keywords", db_index=False)
    # Bytes sort alike in every database and locale, so the words with one beginning are one index range.
    word = models.BinaryField()
    identifying = models.BooleanField()

    class Meta:
        indexes = [
            models.Index(fields=["study", "word", "participant"], name="participants_by_word"),
            models.Index(fields=["participant", "word"], name="words_by_participant"),
        ]

    def __str__(self) -> str:
        return f"Keyword of participant {self.participant_id}"
