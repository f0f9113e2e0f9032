"""What a patient may do with a draft that they come back to: continue it, start it again, or leave it for a new one."""

from django.db import transaction
from django.utils import timezone

from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import Entry, record
from epro.responses.entry import answer_changes, draft_age
from epro.responses.entry.answering import close_entry, open_draft, start_diary_entry
from epro.responses.entry.loading import locked_response
from epro.responses.models import Response
from epro.studies.participants.consent import require_consent
from epro.studies.staff.editing import check_revision


@transaction.atomic
def continue_draft(*, actor: Actor, response: Response, mode: Response.Mode | None = None) -> Response:
    """Records the choice to go on with an old draft. It holds for this sitting."""
    draft = open_draft(actor, response, mode)
    if draft_age.may_be_outdated(draft) and not draft_age.is_recent(draft.continued_at):
        draft.continued_at = timezone.now()
        draft.save(update_fields=["continued_at"])
        record(actor, Entry("draft.continued", draft.participant, draft))
    return draft


@transaction.atomic
def restart_draft(
    *, actor: Actor, response: Response, revision: int | None = None, mode: Response.Mode | None = None
) -> Response:
    """Empties a draft, to be answered again in today's words. The trail keeps its answers, and its alerts stay."""
    draft = open_draft(actor, response, mode)
    if draft.answers:  # so that pressing twice is harmless
        check_revision(draft.revision, revision)
        require_consent(draft.participant)
        answer_changes.begin_again(actor, draft, "Started again")
    return draft


@transaction.atomic
def start_another_entry(*, actor: Actor, response: Response, mode: Response.Mode = Response.Mode.LINK) -> Response:
    """Closes a diary's draft as it stands, and starts the next entry."""
    draft = open_draft(actor, response, mode)
    if draft.answers:
        close_entry(actor, draft, "Left for a new entry")
    return start_diary_entry(actor=actor, participant=draft.participant, instrument=draft.instrument, mode=mode)


@transaction.atomic
def close_if_lapsed(*, response: Response) -> None:
    draft = locked_response(response.pk)
    if not draft.voided_at and draft_age.has_lapsed(draft):
        close_entry(SYSTEM, draft)
