from django.db import models

from instruments.definition import Instrument
from instruments.loader import load_text

_loaded: dict[str, Instrument] = {}


class Version(models.Model):
    """The text of a definition as it was published. It never changes, so a response can pin it."""

    key = models.CharField(max_length=100)
    number = models.PositiveIntegerField()
    source = models.TextField()
    digest = models.CharField(max_length=64)
    published_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return f"{self.key} version {self.number}"

    @property
    def instrument(self) -> Instrument:
        """Parsed once per process. Queries defer `source`, which is then read only on that first use."""
        if self.digest not in _loaded:
            _loaded[self.digest] = load_text(self.source, str(self))
        return _loaded[self.digest]
