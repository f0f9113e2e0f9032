"""A site's adoption of an amendment. Each builds on those before it, so a site adopts those too."""

from collections.abc import Collection
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.studies.amending.gathered import Changes
from epro.studies.amending.gathering import require_amendable
from epro.studies.models import Amendment, Participant, Site, Study
from epro.studies.schedule.rescheduling import replan
from epro.studies.setup.settling import settle
from epro.studies.staff.access import Permission, require
from epro.studies.tasks import AT_ONCE, replan_study, review_study


def adopted_with(amendment: Amendment, site: Site) -> list[Amendment]:
    """The amendments that the site would take up in adopting this one, oldest first."""
    standing = amendment.study.amendments.filter(withdrawn_at=None).order_by("position")
    return list(standing.filter(position__gt=site.amendment, position__lte=amendment.position or 0))


@transaction.atomic
def adopt_amendment(*, actor: Actor, amendment: Amendment, sites: Collection[Site]) -> None:
    """Has the sites ask as the amendment says from now on. Any coordinator may do this for their own sites."""
    study = Study.objects.select_for_update(no_key=True).get(pk=amendment.study_id)
    access, amendment = require(actor, Permission.COORDINATE, study), study.amendments.get(pk=amendment.pk)
    for site in sites:
        access.require(Permission.COORDINATE, site.pk)
    require_amendable(study)
    if amendment.position is None or amendment.withdrawn_at:
        raise Conflict(f"{amendment} has been withdrawn, or is not yet issued.")
    if not sites:
        raise Refused("Choose at least one site.")
    adopting = list(study.sites.filter(pk__in=[site.pk for site in sites], amendment__lt=amendment.position))
    if not adopting:
        raise Conflict(f"{amendment} has already been adopted there.")
    study.revision += 1  # an import or an enrolment that was prepared beforehand is prepared again
    study.save(update_fields=["revision"])
    taken = {each for site in adopting for each in _adopt(actor, amendment, site)}
    if any(Changes.model_validate(each.changes).touches_visits for each in taken):
        _replan(actor, study, adopting, f"{amendment} was adopted.")
    settle(actor, study)
    for site in adopting:
        review_study(study, site.pk)


def _adopt(actor: Actor, amendment: Amendment, site: Site) -> list[Amendment]:
    today, taken = timezone.localdate(timezone=ZoneInfo(site.time_zone)), adopted_with(amendment, site)
    for each in taken:
        each.adoptions.create(site=site, adopted_on=today, adopted_by_id=actor.user_id)
        new = {"number": each.number, "site": site.key, "on": today}
        record(actor, Entry("amendment.adopted", amendment.study, each, new=new))
    Site.objects.filter(pk=site.pk).update(amendment=amendment.position)
    return taken


def _replan(actor: Actor, study: Study, sites: list[Site], reason: str) -> None:
    theirs = Participant.everyone.filter(site__in=sites).order_by("pk")
    if theirs[AT_ONCE:].exists():
        replan_study(actor=actor, study=study, reason=reason)
    else:
        replan(actor=actor, participants=theirs, reason=reason)
