"""Moving a study to the newer built-in version that a release has brought."""

from dataclasses import dataclass

from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.differences import other_differences, rewordings
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version
from epro.errors import Conflict, Refused
from epro.studies.models import Assignment, Study
from epro.studies.setup.changes import editing
from epro.studies.setup.grid import changing_instruments
from epro.studies.setup.instruments_used import versions_used
from epro.studies.tasks import review_study


@dataclass(frozen=True)
class Offer:
    """The version that a study asks, and the newer one that it may adopt."""

    old: Version
    new: Version


def offers_to(study: Study) -> dict[str, Offer]:
    """The study's instruments, by key, of which a release has brought a version that asks something differently."""
    pairs = ((old, current_version(old.key)) for old in versions_used(study))
    return {old.key: Offer(old, new) for old, new in pairs if new != old and new.built_in and _differ(old, new)}


def adopt_version(
    *,
    actor: Actor,
    study: Study,
    instrument: str,
    number: int,
    reason: str = "",
    accept_stand_in: bool = False,
    revision: int | None = None,
) -> None:
    """Has new responses use version `number`, which must be the one on offer. Those already begun keep theirs."""
    with editing(actor, study, revision) as study, changing_instruments(actor, study, accept_stand_in=accept_stand_in):
        offer = offers_to(study).get(instrument)
        if offer is None or offer.new.number != number:
            raise Conflict(f"Version {number} is not on offer to this study any more, so nothing was changed.")
        old, new = ({"instrument": instrument, "version": each.number} for each in (offer.old, offer.new))
        record(actor, Entry("version.adopted", study, offer.new, old, new, reason))
        _require_parts(study, offer.new)
        study.pins.create(instrument=instrument, version=offer.new, taken_on=timezone.localdate())
        review_study(study)


def _differ(old: Version, new: Version) -> bool:
    return bool(rewordings(old.instrument, new.instrument) or other_differences(old.instrument, new.instrument))


def _require_parts(study: Study, version: Version) -> None:
    for given in Assignment.objects.filter(timepoint__study=study, instrument=version.key):
        try:
            version.instrument.parts_for(given.parts)
        except ValueError as error:
            raise Refused(f"In version {version.number}, {error} Change what {given.timepoint} asks first.") from None
