from typing import Self

from django.db import models
from django.utils import timezone

from epro.audit.actors import Actor
from epro.studies.models import Membership


class TokenQuerySet(models.QuerySet["Token"]):
    def live(self) -> Self:
        return self.filter(
            revoked_at=None,
            expires_at__gt=timezone.now(),
            membership__user__is_active=True,
            generation=models.F("membership__user__generation"),
        )


class Token(models.Model):
    """Lets a program act for a member of staff in one study. Only a digest of its secret is kept."""

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="+")
    generation = models.PositiveIntegerField(help_text="Its owner's: what ends all their sessions ends it too.")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = TokenQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        """The token's owner, never as an administrator. The address is cut to leave the trail room for the number."""
        user = self.membership.user
        return Actor(f"{user.email[:225]} (token {self.pk})", user_id=user.pk)
