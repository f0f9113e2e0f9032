from django.db import models

from epro.studies.models.study import Study


class Randomisation(models.Model):
    """The scheme by which a study allocates its own arms, in equal numbers, by permuted blocks."""

    study = models.OneToOneField(Study, models.PROTECT, primary_key=True, related_name="randomisation")
    block_sizes = models.JSONField(help_text="Each block's size is drawn from these multiples of the number of arms.")
    strata = models.JSONField(default=list, blank=True, help_text="Attribute keys, and `site`.")

    def __str__(self) -> str:
        return f"Randomisation of study {self.pk}"


class Block(models.Model):
    """The places left in a stratum's current block. Their order is not stored: each is drawn when it is needed."""

    randomisation = models.ForeignKey(Randomisation, models.CASCADE, related_name="blocks")
    stratum = models.TextField()
    remaining = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["randomisation", "stratum"], name="one_block_per_stratum")]

    def __str__(self) -> str:
        return f"Block {self.pk}"
