"""Publishing a study's own form: at once if nobody is being asked it, or else into the next amendment."""

from django.db import transaction

from epro.audit.actors import Actor
from epro.catalogue.models import Version
from epro.catalogue.versions import instrument_keys
from epro.errors import Refused
from epro.studies.amending.gathered import FormChange
from epro.studies.amending.gathering import gathered_changes, gathering
from epro.studies.models import Assignment, Study
from epro.studies.setup.adoption import take_up
from epro.studies.setup.changes import editing
from epro.studies.setup.grid import changing_instruments
from epro.studies.setup.own_forms import next_version, own_keys
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Permission, require
from instruments.errors import DefinitionError
from instruments.loader import load_text


def needs_amendment(study: Study, key: str) -> bool:
    """Whether a new version of the form would change what a running study asks."""
    return study.state != Study.State.DRAFT and (
        Assignment.objects.filter(timepoint__study=study, instrument=key).exists()
        or study.diaries.filter(instrument=key).exclude(until=0).exists()
        or study.pins.filter(instrument=key, since__gt=0).exists()
    )


def version_replaced(study: Study, key: str) -> Version | None:
    """The version that the study has of this key. A library form that it has never given is not among them."""
    return version_for(study.pk, key) if study.pins.filter(instrument=key).exists() else None


def proposed_version(study: Study, source: str) -> Version:
    """The unsaved version that publishing would make, or a refusal that names the fault."""
    try:
        key = load_text(source, "The definition").key
    except DefinitionError as error:
        raise Refused(f"{error}.") from None
    for other in (*instrument_keys(), *own_keys(study)):
        if other != key and other.lower() == key.lower():  # keys name files, and some systems ignore case
            raise Refused(f"There is a questionnaire {other}. Use exactly that key, or one unlike it.")
    return next_version(study, key, source)


def publish_form(*, actor: Actor, study: Study, source: str) -> Version | None:
    """Makes a definition the study's own version of its key. It returns None if that waits in the next amendment."""
    require(actor, Permission.SET_UP, study)
    key = proposed_version(study, source).key  # loading is slow, so it comes before the lock
    with transaction.atomic():
        study = Study.objects.select_for_update(no_key=True).get(pk=study.pk)
        if needs_amendment(study, key):
            with gathering(actor, study, "forms", key) as proposal:
                proposal.changes.forms[key] = FormChange(source=source)
            return None if key in proposal.real(proposal.changes).forms else version_for(study.pk, key)
        if key in (changes := gathered_changes(study)).forms:
            del changes.forms[key]
            study.amendments.filter(position=None).update(changes=changes.model_dump())
        if (present := version_replaced(study, key)) and present.source == source:
            return present
        # Nobody is being asked it, so any stand-in wording is acknowledged when somebody will be.
        with editing(actor, study, None) as study, changing_instruments(actor, study, accept_stand_in=False):
            return take_up(actor, study, next_version(study, key, source))


def gathered_source(study: Study, key: str) -> str | None:
    """The study's own text of a form that waits in the next amendment."""
    return gathered_changes(study).forms.get(key, FormChange()).source or None
