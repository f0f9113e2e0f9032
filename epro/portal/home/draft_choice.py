"""What a patient chose to do with a draft. The form names the draft that it showed, as an old tab's may be gone."""

from django.http import QueryDict

from epro.errors import Conflict
from epro.portal.entrance.patient_access import PatientAccess
from epro.responses.entry.draft_age import is_outdated, may_be_outdated
from epro.responses.entry.fresh_starts import continue_draft, restart_draft
from epro.responses.models import Response


def mark_of(draft: Response) -> str:
    """Stands for a draft as it is now."""
    return f"{draft.pk}:{draft.revision}"


def is_shown(data: QueryDict, draft: Response) -> bool:
    """Whether the posted form showed this draft, with the answers that it now has."""
    return data.get(".draft") == mark_of(draft)


def carry_out(data: QueryDict, access: PatientAccess, draft: Response) -> Response:
    """Starts the draft again or continues it. Raises `Conflict` if that would clear answers given since."""
    if ".again" in data and draft.answers:
        if not is_shown(data, draft):
            raise Conflict("The draft was changed after the page was opened.")
        return restart_draft(actor=access.actor, response=draft, revision=draft.revision, mode=access.mode)
    if may_be_outdated(draft) and (".outdated" in data or not is_outdated(draft)):
        return continue_draft(actor=access.actor, response=draft, mode=access.mode)
    return draft
