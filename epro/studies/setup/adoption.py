"""Moving a study to a newer version at every site at once, and what the library offers it."""

from dataclasses import dataclass

from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.changes_in_words import changes_in_words
from epro.catalogue.differences import other_differences, rewordings
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version
from epro.errors import Conflict, Refused
from epro.studies.models import Assignment, Study
from epro.studies.setup.changes import editing
from epro.studies.setup.grid import changing_instruments
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.own_forms import next_version, store_own
from epro.studies.setup.pinning import pin_followed
from epro.studies.setup.settling import refuse_while_adopted
from epro.studies.tasks import review_study


@dataclass(frozen=True)
class Offer:
    """The version that a study asks, and the newer one that it may adopt."""

    old: Version
    new: Version


def offers_to(study: Study) -> dict[str, Offer]:
    """The study's instruments, by key, of which the library has a newer version that asks something differently."""
    offers = {}
    for old in versions_used(study):
        had = old.based_on if old.study_id else old.number
        new = current_version(old.key) if had else None
        arrives_unasked = new and study.follows_uploads and not (new.built_in or old.study_id)
        if new and new.number > had and not arrives_unasked and _differ(old, new):
            offers[old.key] = Offer(old, new)
    return offers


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
        take_up(actor, study, next_version(study, instrument, offer.new))


def take_up(actor: Actor, study: Study, version: Version) -> Version:
    """Has every site ask a `next_version` from now on, within an action that is `changing_instruments`."""
    pins = study.pins.filter(instrument=version.key)
    refuse_while_adopted(study, version.instrument.short_title, [pin.since for pin in pins if pin.since])
    require_parts(study, version)
    if study.state == Study.State.DRAFT or not _was_given(study, version.key):
        pins.delete()  # no paper in them can come in
    elif study.follows_uploads:
        pin_followed(study, version.key)
    taken_on = timezone.localdate() if pins.exists() else None
    study.pins.create(instrument=version.key, version=store_own(actor, version), taken_on=taken_on)
    review_study(study)
    return version


def _was_given(study: Study, key: str) -> bool:
    return (
        any(each.key == key for each in versions_used(study))
        or study.participants.filter(responses__instrument=key).exists()
    )


def _differ(old: Version, new: Version) -> bool:
    if rewordings(old.instrument, new.instrument) or other_differences(old.instrument, new.instrument):
        return True
    # A release's attention rules and notes reach every study as they are, so they alone are no reason to move.
    return not new.built_in and bool(changes_in_words(old.instrument, new.instrument))


def require_parts(study: Study, version: Version) -> None:
    for given in Assignment.objects.filter(timepoint__study=study, instrument=version.key, until=None):
        try:
            version.instrument.parts_for(given.parts)
        except ValueError as error:
            raise Refused(f"In version {version.number}, {error} Change what {given.timepoint} asks first.") from None
