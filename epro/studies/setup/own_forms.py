"""The versions that belong to one study: of its own forms, and of library forms that it has changed."""

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys, unsaved_version
from epro.studies.models import Study
from epro.studies.setup.study_versions import version_for


def own_keys(study: Study) -> list[str]:
    return sorted(set(study.own_versions.filter(withdrawn=False).values_list("key", flat=True)))


def own_versions(study: Study) -> list[Version]:
    """The newest version of each form that the study owns."""
    return [version_for(study.pk, key) for key in own_keys(study)]


def next_version(study: Study, key: str, text: str | Version) -> Version:
    """The version that the study would ask with this text, or with this version of the library's.

    Its own are not yet saved. Once it has one, the library's later ones are copied, so its numbers run in one line.
    """
    last = study.own_versions.filter(key=key).defer("source").order_by("number").last()
    if isinstance(text, Version):
        if last is None:
            return text
        return unsaved_version(key, text.source, number=last.number + 1, study_id=study.pk, based_on=text.number)
    version = unsaved_version(key, text, number=1, study_id=study.pk)
    if last or key in instrument_keys():
        present = version_for(study.pk, key)
        if last or _carries_on(study, present, version):
            version.number = (last or current_version(key)).number + 1
            version.based_on = present.based_on if present.study_id else present.number
    return version


def _carries_on(study: Study, library: Version, own: Version) -> bool:
    """Whether this is a version of the library's form, and not another that happens to have its key."""
    theirs = library.instrument.questions.keys()
    shares_most = 2 * len(theirs & own.instrument.questions.keys()) > len(theirs)
    return shares_most or study.pins.filter(instrument=own.key).exists()


def store_own(actor: Actor, version: Version) -> Version:
    """Stores a `next_version` if it is new, within an action that holds the study."""
    if version.pk is None:
        version.save()
        new = {"key": version.key, "number": version.number, "digest": version.digest}
        record(actor, Entry("form.published", version.study, version, new=new))
    return version
