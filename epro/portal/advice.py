"""What a patient is told about who reads their answers, and where to turn if one of them suggests a risk."""

from django.utils.translation import gettext as _

from epro.responses.alerts.reading import safety_help
from epro.responses.models import Response
from epro.studies.models import Participant, Text
from epro.studies.texts import text_for


def reading(participant: Participant) -> str:
    """The built-in words promise nothing, as only a site knows when its staff look."""
    for site in (participant.site, None):
        if text := text_for(participant.study, Text.Kind.READING, participant.language, site):
            return text.body
    return _(
        "Your answers may not be read straight away, or before your next appointment. "
        "If you feel unwell or unsafe, do not wait: contact your doctor or the emergency services."
    )


def urgent_help_after(participant: Participant, response: Response | None) -> Text | None:
    """If the response has ever raised a safety alert; or with none, if one of their drafts has."""
    response = response or participant.responses.filter(submitted_at=None, alerts__safety=True).first()
    return safety_help(response) if response else None
