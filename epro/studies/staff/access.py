"""Who may do what. Whether the record's state allows it is each action's own question."""

from dataclasses import dataclass, replace
from enum import StrEnum, auto

from django.core.exceptions import PermissionDenied
from django.db.models import BigIntegerField, QuerySet
from django.http import Http404

from epro.audit.actors import Actor
from epro.queries import Prepared
from epro.studies.models import Membership, Participant, Role, Site, Study
from epro.studies.models.visit import VisitQuerySet


class Permission(StrEnum):
    READ = auto()
    """Permission to read participants by code, with their answers and scores."""
    IDENTIFY = auto()
    """Permission to see names, contact details and identifying answers."""
    COORDINATE = auto()
    """Permission to enrol, schedule, see links, enter and correct answers."""
    SET_UP = auto()
    ACKNOWLEDGE = auto()
    """Permission to close an alert."""
    EXPORT = auto()
    """Permission to take the study's data away as files. Names in them need IDENTIFY too."""
    ANALYSE = auto()
    AUDIT = auto()
    """Permission to read the trail. Analysts lack it: reasons are free text, which may say who someone is."""


GRANTS = {
    Role.COORDINATOR: frozenset(Permission) - {Permission.ACKNOWLEDGE},
    Role.CLINICIAN: frozenset({Permission.READ, Permission.IDENTIFY, Permission.ACKNOWLEDGE, Permission.AUDIT}),
    Role.ANALYST: frozenset({Permission.READ, Permission.EXPORT, Permission.ANALYSE}),
}
# These reach every site's participants, so a membership of some sites does not carry them.
STUDY_WIDE = frozenset({Permission.SET_UP})


class DataWithdrawn(PermissionDenied):
    """The participant withdrew their data, and this reader's work is only to analyse it."""


@dataclass(frozen=True)
class Access:
    """What one actor may reach in one study. Staff pages query through this, never through the models."""

    actor: Actor
    study: Study
    role: Role | None
    permissions: frozenset[Permission]
    site_ids: frozenset[int] | None
    """The ids of the sites within reach, or None for every site."""
    opens_tests: bool = False
    """Whether a test participant is found by their id, as on staff pages. The API finds none."""
    lists_tests: bool = False
    """Whether test participants are among the querysets. Only `with_tests` sets it, so no figure counts them."""

    @property
    def with_tests(self) -> "Access":
        """The same reach with the test participants too, for a page about one record or a list that marks them."""
        return replace(self, opens_tests=True, lists_tests=True) if self.can(Permission.IDENTIFY) else self

    @property
    def may(self) -> dict[str, bool]:
        """Whether each permission is held, for templates: `{% if access.may.coordinate %}`."""
        return {permission.value: permission in self.permissions for permission in Permission}

    @property
    def sees_arms(self) -> bool:
        return not (self.study.hide_arms and self.role == Role.CLINICIAN)

    @property
    def sees_withdrawn_data(self) -> bool:
        """Whether withdrawn data may be shown, as it still is to those who look after the participant."""
        return self.role != Role.ANALYST

    def can(self, permission: Permission) -> bool:
        return permission in self.permissions

    def require(self, permission: Permission, site_id: int | None = None) -> None:
        if site_id is not None and self.site_ids is not None and site_id not in self.site_ids:
            raise Http404
        if not self.can(permission):
            raise PermissionDenied("Your role in this study does not allow this.")

    def sites(self) -> QuerySet[Site]:
        sites = self.study.sites.all()
        return sites if self.site_ids is None else sites.filter(pk__in=self.site_ids)

    def participants(self) -> QuerySet[Participant]:
        if self.lists_tests:
            return self.everyone().filter(in_error_at=None)
        participants = self.study.participants.all()
        return participants if self.site_ids is None else participants.filter(site__in=self.site_ids)

    def everyone(self) -> QuerySet[Participant]:
        """The participants together with those enrolled in error, who count for nothing but still have a record."""
        everyone = Participant.everyone.filter(study=self.study, **({} if self.lists_tests else {"is_test": False}))
        return everyone if self.site_ids is None else everyone.filter(site__in=self.site_ids)

    def tests(self) -> QuerySet[Participant]:
        return self.with_tests.everyone().filter(is_test=True)

    def readable_participants(self) -> QuerySet[Participant]:
        """The participants whose answers and scores may be shown."""
        return self.participants() if self.sees_withdrawn_data else self.participants().filter(data_withdrawn=False)

    def participant(self, pk: int, *, even_in_error: bool = False) -> Participant:
        for participant in _participant(self.study.pk, pk) if abs(pk) <= BigIntegerField.MAX_BIGINT else ():
            in_reach = self.site_ids is None or participant.site_id in self.site_ids
            is_hidden = participant.is_test and not self.opens_tests
            if in_reach and not is_hidden and (even_in_error or not participant.in_error_at):
                participant.study = self.study
                return participant
        raise Http404

    def visits(self) -> VisitQuerySet:
        # Not a join, which would change how the worklists read their indexes.
        in_error = Participant.everyone.filter(study=self.study, in_error_at__isnull=False)
        visits = self.study.visits.exclude(participant__in=in_error)
        if not self.lists_tests:
            visits = visits.exclude(participant__in=Participant.everyone.filter(study=self.study, is_test=True))
        return visits if self.site_ids is None else visits.filter(participant__site__in=self.site_ids)


def access_to(actor: Actor, study: Study) -> Access:
    """The actor's access to a study. An outsider gets 404, which does not even say that the study exists."""
    if actor.is_trusted:
        return Access(actor, study, None, frozenset(Permission), None)
    return _access(actor, study, _membership_of(actor, _by_id, study.pk))


def access_by_key(actor: Actor, key: str) -> Access:
    """A member of staff's access, as from `access_to`, with the study found in the same query."""
    membership = _membership_of(actor, _by_key, key)
    return _access(actor, membership.study, membership)


def accesses_of(actor: Actor) -> list[Access]:
    """An access for each study that a member of staff works on."""
    if actor.user_id is None:
        return []
    memberships = _memberships(actor.user_id).select_related("study").prefetch_related("sites").order_by("study__name")
    return [_access(actor, membership.study, membership) for membership in memberships]


def _memberships(user_id: int) -> QuerySet[Membership]:
    return Membership.objects.filter(user_id=user_id, user__is_active=True)


def _membership_of(actor: Actor, find: Prepared[Membership], study: int | str) -> Membership:
    if actor.user_id is None or not (found := find(actor.user_id, study)):
        raise Http404
    return found[0]


@Prepared
def _by_id(user_id: int, study_id: int) -> QuerySet[Membership]:
    return _memberships(user_id).filter(study=study_id)


@Prepared
def _by_key(user_id: int, key: str) -> QuerySet[Membership]:
    return _memberships(user_id).filter(study__key=key).select_related("study")


@Prepared
def _participant(study_id: int, pk: int) -> QuerySet[Participant]:
    return Participant.everyone.select_related("site", "arm", "contact").filter(study=study_id, pk=pk)


def _access(actor: Actor, study: Study, membership: Membership) -> Access:
    role = Role(membership.role)
    if membership.all_sites:
        return Access(actor, study, role, GRANTS[role], None)
    return Access(actor, study, role, GRANTS[role] - STUDY_WIDE, frozenset(site.pk for site in membership.sites.all()))


def require(actor: Actor, permission: Permission, target: Study | Participant) -> Access:
    study, site_id = (target.study, target.site_id) if isinstance(target, Participant) else (target, None)
    access = access_to(actor, study)
    access.require(permission, site_id)
    if isinstance(target, Participant) and target.data_withdrawn and not access.sees_withdrawn_data:
        raise DataWithdrawn("This participant withdrew their data.")
    return access
