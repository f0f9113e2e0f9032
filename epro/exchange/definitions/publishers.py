"""Who may publish a definition."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied

from epro.audit.actors import Actor
from epro.studies.access import Permission, accesses_of
from epro.studies.models import Study


def may_publish(actor: Actor) -> bool:
    return actor.is_administrator or bool(_sets_up(actor))


def require_publisher(actor: Actor) -> None:
    if not may_publish(actor):
        raise PermissionDenied("Only an administrator, or a coordinator who sets up a study, may do this.")


def may_change(actor: Actor, studies: Iterable[Study]) -> bool:
    """A new version changes every study that gives the instrument."""
    return actor.is_administrator or {study.pk for study in studies} <= _sets_up(actor)


def _sets_up(actor: Actor) -> set[int]:
    return {access.study.pk for access in accesses_of(actor) if access.can(Permission.SET_UP)}
