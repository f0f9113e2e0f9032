"""Who works on a study."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q, QuerySet

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Membership, Role, Site, Study


def clinicians_at(study: Study, site: Site | None) -> QuerySet[User]:
    """The clinicians who cover a site or, with no site, those who cover every site."""
    covers = Q(all_sites=True) | Q(sites=site) if site else Q(all_sites=True)
    return User.objects.filter(is_active=True, memberships__in=study.memberships.filter(covers, role=Role.CLINICIAN))


@transaction.atomic
def set_membership(*, actor: Actor, study: Study, user: User, role: Role, sites: Sequence[Site] = ()) -> Membership:
    """Sets a user's role and sites in a study. With no sites named, the membership covers them all."""
    _begin(actor, study)
    if any(site.study_id != study.pk for site in sites):
        raise Refused("A site belongs to another study.")
    before = study.memberships.filter(user=user).first()
    old = _described(before) if before else {}
    membership, _ = study.memberships.update_or_create(user=user, defaults={"role": role, "all_sites": not sites})
    membership.sites.set(sites)
    _keep_alerts_reaching(study, user)
    record(actor, Entry("membership.set", study, membership, old=old, new=_described(membership)))
    return membership


@transaction.atomic
def remove_membership(*, actor: Actor, study: Study, user: User) -> None:
    _begin(actor, study)
    membership = study.memberships.filter(user=user).first()
    if membership is None:
        raise Refused(f"{user} is not a member of this study.")
    record(actor, Entry("membership.removed", study, membership, old=_described(membership)))
    membership.delete()
    _keep_alerts_reaching(study, user)


def _begin(actor: Actor, study: Study) -> None:
    """Requires an administrator, and waits for any edit of the set-up, which may be choosing who is sent alerts."""
    require_administrator(actor)
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)


def _keep_alerts_reaching(study: Study, user: User) -> None:
    for site in study.sites.filter(Q(alert_recipient=user) | Q(alert_deputy=user)):
        if user not in clinicians_at(study, site):
            raise Refused(f"{user} is sent the alerts of {site}. A coordinator must first choose someone else there.")


def _described(membership: Membership) -> dict[str, object]:
    sites = "all" if membership.all_sites else [site.key for site in membership.sites.all()]
    return {"user": membership.user.email, "role": membership.role, "sites": sites}
