"""Voiding all that one import stored, and restoring it."""

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.exchange.imports.updates import reversals, voided_before_it
from epro.exchange.models import Import
from epro.responses.mending.enrolments import mark_in_error, restore_enrolments
from epro.responses.mending.external_values import restore_external, void_external
from epro.responses.mending.voiding import restore_responses, void_responses
from epro.responses.results.external_measures import ExternalChange
from epro.studies.participants.enrolment import held
from epro.studies.staff.access import Access, Permission, require


def imports_of(access: Access) -> QuerySet[Import]:
    """The imports that this coordinator may void. One who has only some sites sees only their own."""
    access.require(Permission.COORDINATE)
    made = access.study.imports.all()
    return made if access.site_ids is None else made.filter(user__in=[access.actor.user_id])


@transaction.atomic
def void_import(*, actor: Actor, made: Import, reason: str) -> int:
    """Voids an import, all or none. Returns how many details it leaves alone, as they have been changed again since."""
    made = _begin(actor, made, reason, voiding=True)
    study, overtaken = made.study, _change_details(actor, made, reason, undoing=True)
    if made.kind == "participants":
        made.voided = mark_in_error(actor=actor, study=study, participant_ids=made.stored, reason=reason)
    elif made.kind == "responses":
        made.voided = void_responses(actor=actor, study=study, response_ids=made.stored, reason=reason)
    else:
        made.voided = void_external(actor=actor, study=study, changes=_values_to_void(made), reason=reason)
    made.voided_at = timezone.now()
    made.save(update_fields=["voided", "voided_at"])
    # The reason is in the chain of each participant concerned, where an erasure reaches it.
    record(actor, Entry("import.voided", study, made, old={"summary": made.summary}))
    return overtaken


@transaction.atomic
def restore_import(*, actor: Actor, made: Import, reason: str) -> int:
    """Restores what voiding the import took out, and not what had been voided by itself. Returns as `void_import`."""
    made = _begin(actor, made, reason, voiding=False)
    study = made.study
    if made.kind == "participants":
        restore_enrolments(actor=actor, study=study, participant_ids=made.voided, reason=reason)
    elif made.kind == "responses":
        restore_responses(actor=actor, study=study, response_ids=made.voided, reason=reason)
    else:
        restore_external(actor=actor, study=study, changes=made.voided, reason=reason)
    overtaken = _change_details(actor, made, reason, undoing=False)
    made.voided, made.voided_at = [], None
    made.save(update_fields=["voided", "voided_at"])
    record(actor, Entry("import.restored", study, made, new={"summary": made.summary}))
    return overtaken


def _values_to_void(made: Import) -> list[ExternalChange]:
    """An import's measures, each with the value to go back to, which is none from an import that is itself voided."""
    changes = {(each[0], each[1]): ExternalChange(*each) for each in made.stored}
    for stored in voided_before_it(made).values_list("stored", flat=True):
        for earlier in (ExternalChange(*each) for each in stored):
            if (later := changes.get((earlier.visit_id, earlier.key))) and later.old == earlier.new:
                changes[earlier.visit_id, earlier.key] = later._replace(old=earlier.old)
    return list(changes.values())


def _begin(actor: Actor, made: Import, reason: str, *, voiding: bool) -> Import:
    access = require(actor, Permission.COORDINATE, held(made.study))
    if not reason.strip():
        raise Refused("Give a reason.")
    if (found := imports_of(access).filter(pk=made.pk).first()) is None:
        raise Refused("Someone else made this import, and it may reach beyond your sites.")
    if bool(found.voided_at) == voiding:
        raise Refused("This import has already been voided." if voiding else "This import is not voided.")
    return found


def _change_details(actor: Actor, made: Import, reason: str, *, undoing: bool) -> int:
    changes, overtaken = reversals(made, undoing=undoing)
    for change in changes:
        change.apply(actor, reason)
    return overtaken
