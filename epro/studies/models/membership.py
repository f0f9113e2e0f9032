from django.conf import settings
from django.db import models

from epro.studies.models.study import Site, Study


class Role(models.TextChoices):
    COORDINATOR = "coordinator"
    CLINICIAN = "clinician"
    ANALYST = "analyst"


class Membership(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    study = models.ForeignKey(Study, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    # Stated, not inferred from an empty list, so that removing someone's last site never gives them all.
    all_sites = models.BooleanField(default=True)
    sites = models.ManyToManyField(Site, blank=True, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "study"], name="one_role_per_study")]

    def __str__(self) -> str:
        return f"{self.role} of study {self.study_id}"
