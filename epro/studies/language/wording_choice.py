"""Which words a participant is asked in, or why there are none for them."""

from dataclasses import dataclass

from epro.catalogue.languages import language_name
from epro.catalogue.models import Pack, Version
from epro.catalogue.versions import current_version
from epro.studies.models import Participant, Study
from epro.studies.setup.study_versions import version_for
from instruments.definition import Instrument


@dataclass(frozen=True)
class Wording:
    pack: Pack | None = None
    """The pack to ask in, or None for the definition's own words."""
    lack: str = ""
    """Why the instrument is held back, if it is."""


def wording_for(version: Version, participant: Participant) -> Wording:
    """The wording to ask a participant in. Their second language serves only where the first has nothing usable."""
    first = _in_language(version, participant.language, participant)
    if first.lack and first.pack is None and participant.fallback_language:
        second = _in_language(version, participant.fallback_language, participant)
        if not second.lack:
            return second
    return Wording(lack=first.lack) if first.lack else first


def has_safety_alert(instrument: Instrument) -> bool:
    return any(rule.safety for rule in instrument.alerts.values())


def is_on_stand_in(instrument: Instrument, study: Study | None = None) -> bool:
    """Whether the instrument has stand-in wording in any language, in the study's version or else the current one.

    One with a safety alert is held back in those instead, so counts only if it has no other.
    """
    version = version_for(study.pk, instrument.key) if study else current_version(instrument.key)
    # A study's own pack needs no acknowledging, as its coordinator published it.
    packs = [pack for pack in version.packs.values() if has_safety_alert(instrument) or not pack.study_id]
    stand_in = [not pack.validated for pack in packs if pack.fits(version)]
    if instrument.language not in version.packs:
        stand_in.append(instrument.wording == "stand-in")
    return all(stand_in) if has_safety_alert(instrument) else any(stand_in)


def _in_language(version: Version, language: str, participant: Participant) -> Wording:
    """The wording in one language. An outdated pack comes with its lack: it is to be renewed, not passed over."""
    instrument, pack, name = version.instrument, version.packs.get(language), language_name(language)
    title = instrument.short_title
    if pack is None and language != instrument.language:
        return Wording(lack=f"{title} has no wording in {name}.")
    if pack and not pack.fits(version):
        return Wording(pack, f"The {name} wording of {title} does not cover version {version.number}.")
    if version.worded(pack).wording != "stand-in":
        return Wording(pack)
    if has_safety_alert(instrument) and not participant.study.synthetic:
        return Wording(lack=f"{title} has a safety alert, and only stand-in wording in {name}.")
    if pack and not pack.study_id and not _accepts_stand_in(participant.study):
        return Wording(lack=f"{title} has only stand-in wording in {name}, which this study has not acknowledged.")
    return Wording(pack)


def _accepts_stand_in(study: Study) -> bool:
    """Whether the study may use stand-in wording. A draft study will be asked as it goes live."""
    return study.stand_in_accepted or study.synthetic or study.state == Study.State.DRAFT
