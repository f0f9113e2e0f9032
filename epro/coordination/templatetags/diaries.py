from django import template
from django.db.models import F

from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.setup.study_versions import version_for
from instruments.definition import Instrument

register = template.Library()


@register.simple_tag
def version_number(participant: Participant, instrument: str) -> int:
    return version_for(participant.study_id, instrument, participant.site_id).number


@register.simple_tag
def blank_form_url(participant: Participant, instrument: str) -> str:
    version = version_for(participant.study_id, instrument, participant.site_id)
    return version.url("coordination:blank_form", version.number)


@register.simple_tag
def diaries_of(participant: Participant) -> list[tuple[Instrument, list[Response]]]:
    """Each of the study's diaries, with the participant's entries, newest first."""
    entries = participant.responses.filter(visit=None).only("participant", "completed_on")
    entries = entries.order_by(F("completed_on").desc(nulls_first=True), "-pk")
    diaries = [each for each in participant.study.diaries.all() if each.since <= participant.site.amendment]
    ongoing = {each.instrument for each in diaries if each.holds_under(participant.site.amendment)}
    return [
        (version_for(participant.study_id, key, participant.site_id).instrument, made)
        for key in dict.fromkeys(each.instrument for each in diaries)
        if (made := list(entries.filter(instrument=key))) or key in ongoing
    ]
