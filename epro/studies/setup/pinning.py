"""Keeping a study on its versions, whatever an administrator uploads."""

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.studies.models import Study
from epro.studies.setup.asked_versions import versions_asked
from epro.studies.setup.changes import editing


def pin_versions(*, actor: Actor, study: Study, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        stop_following(actor, study)


def stop_following(actor: Actor, study: Study) -> None:
    """Pins the study, within an action that holds it."""
    if not study.follows_uploads:
        return
    keys = sorted(set(study.pins.values_list("instrument", flat=True)))
    numbers = {key: pin_followed(study, key) for key in keys}
    study.follows_uploads = False
    study.save(update_fields=["follows_uploads"])
    record(actor, Entry("study.pinned", study, study, new={"versions": numbers}))


def pin_followed(study: Study, key: str) -> int:
    """Pins each upload of an instrument that the study has followed, and returns the newest's number."""
    asked = versions_asked(study, key)
    for each in asked:
        study.pins.get_or_create(version=each.version, defaults={"instrument": key, "taken_on": each.since})
    return asked[0].number
