"""What a patient is told about who reads their answers, and where to turn if one of them suggests a risk."""

from datetime import datetime

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from epro.queries import Prepared
from epro.responses.alerts.reading import safety_help
from epro.responses.entry.draft_age import is_recent
from epro.responses.entry.loading import response_of
from epro.responses.models import Response
from epro.studies.models import Participant, Text


def reading(participant: Participant) -> str:
    """Who reads the answers, and when. The built-in words promise nothing, as only a site knows when its staff look."""
    texts = dict(_reading_texts(participant.study_id, participant.language))
    if text := texts.get(participant.site_id) or texts.get(None):
        return text
    return _(
        "Your answers may not be read straight away, or before your next appointment. "
        "If you feel unwell or unsafe, do not wait: contact your doctor or the emergency services."
    )


def urgent_help_after(participant: Participant, response: Response | None) -> Text | None:
    """The site's help text, if the response has ever raised a safety alert. With no response, any draft counts.

    The text hints at an answer, so away from the draft's own pages it lasts no longer than the sitting.
    """
    if response is None:
        recent = (pk for pk, *times in _alerted_drafts(participant.pk) if is_recent(max(times)))
        response = next((response_of(participant, pk) for pk in recent), None)
    elif response.is_submitted and not _was_just_sent(response):
        return None
    return safety_help(response) if response else None


def _was_just_sent(response: Response) -> bool:
    """Whether the patient sent it in this sitting. They are not there when staff close a draft or type in a paper."""
    return is_recent(response.submitted_at) and not response.partial and response.mode != Response.Mode.PAPER


@Prepared
def _reading_texts(study_id: int, language: str) -> QuerySet[Text, tuple[int | None, str]]:
    return Text.objects.filter(study=study_id, kind=Text.Kind.READING, language=language).values_list("site", "body")


@Prepared
def _alerted_drafts(participant_id: int) -> QuerySet[Response, tuple[int, datetime, datetime]]:
    drafts = Response.with_voided.filter(participant=participant_id, submitted_at=None, alerts__safety=True)
    return drafts.filter(completed_by="").values_list("pk", "saved_at", "alerts__raised_at")
