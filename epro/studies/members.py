"""Who works on a study."""

from collections.abc import Sequence

from django.db import transaction

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Membership, Role, Site, Study


@transaction.atomic
def set_membership(*, actor: Actor, study: Study, user: User, role: Role, sites: Sequence[Site] = ()) -> Membership:
    """With no sites named, the membership covers them all."""
    require_administrator(actor)
    if any(site.study_id != study.pk for site in sites):
        raise Refused("A site belongs to another study.")
    before = study.memberships.filter(user=user).first()
    old = _described(before) if before else {}
    membership, _ = study.memberships.update_or_create(user=user, defaults={"role": role, "all_sites": not sites})
    membership.sites.set(sites)
    record(actor, Entry("membership.set", study, membership, old=old, new=_described(membership)))
    return membership


def _described(membership: Membership) -> dict[str, object]:
    sites = "all" if membership.all_sites else [site.key for site in membership.sites.all()]
    return {"user": membership.user.email, "role": membership.role, "sites": sites}
