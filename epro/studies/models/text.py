from django.db import models

from epro.studies.models.study import Site, Study


class Text(models.Model):
    """A study's own words to patients, in one language. Where it has none, the product's are used."""

    class Kind(models.TextChoices):
        INVITATION = "invitation"
        REMINDER = "reminder"
        LETTER = "letter"
        URGENT_HELP = "urgent_help", "Urgent help"
        READING = "reading", "When answers are read"

    study = models.ForeignKey(Study, models.PROTECT, related_name="texts")
    site = models.ForeignKey(Site, models.CASCADE, null=True, blank=True, related_name="texts")
    kind = models.CharField(max_length=20, choices=Kind)
    language = models.CharField(max_length=10)
    subject = models.CharField(max_length=200, blank=True)
    body = models.TextField(max_length=5000)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["site", "kind", "language"], name="one_text_per_site"),
            models.UniqueConstraint(
                fields=["study", "kind", "language"], condition=models.Q(site=None), name="one_text_per_study"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} ({self.language})"
