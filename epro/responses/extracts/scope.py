"""Who sees what in an export."""

from dataclasses import dataclass

from django.db.models import QuerySet

from epro.responses.models.response import Response, ResponseQuerySet
from epro.studies.models import Participant
from epro.studies.staff.access import Access, Permission


@dataclass(frozen=True)
class Scope:
    """What an export may hold. Build it with `scope_of`, which checks the permissions."""

    access: Access
    identifiers: bool
    arms: bool

    def participants(self) -> QuerySet[Participant]:
        return self.access.participants().filter(data_withdrawn=False)

    def responses(self) -> ResponseQuerySet:
        return Response.objects.submitted().filter(participant__in=self.participants())


def scope_of(
    access: Access, *, identifiers: bool = False, arms: bool = True, permission: Permission = Permission.EXPORT
) -> Scope:
    """An export's scope. Identifiers must be asked for. Arms come unless declined, or hidden from this role."""
    access.require(permission)
    if identifiers:
        access.require(Permission.IDENTIFY)
    return Scope(access, identifiers, arms and access.sees_arms)
