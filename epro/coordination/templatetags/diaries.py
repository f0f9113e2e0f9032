from django import template
from django.db.models import F

from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.setup.study_versions import version_for
from instruments.definition import Instrument

register = template.Library()


@register.simple_tag
def version_number(participant: Participant, instrument: str) -> int:
    return version_for(participant.study_id, instrument).number


@register.simple_tag
def diaries_of(participant: Participant) -> list[tuple[Instrument, list[Response]]]:
    """Each of the study's diaries, with the participant's entries, newest first."""
    entries = participant.responses.filter(visit=None).only("participant", "completed_on")
    entries = entries.order_by(F("completed_on").desc(nulls_first=True), "-pk")
    return [
        (version_for(diary.study_id, diary.instrument).instrument, list(entries.filter(instrument=diary.instrument)))
        for diary in participant.study.diaries.all()
    ]
