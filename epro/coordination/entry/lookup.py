"""From an address to the record, within what the member of staff may reach."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.models import Response
from epro.studies.staff.access import Access


def find_questionnaire(access: Access, visit_id: int, instrument: str) -> Questionnaire:
    visit = get_object_or_404(access.visits().select_related("timepoint", "participant__site"), pk=visit_id)
    for questionnaire in questionnaires_at(visit, Response.objects.filter(visit=visit).with_definition()):
        if questionnaire.instrument.key == instrument:
            return questionnaire
    raise Http404


def find_response(access: Access, pk: int) -> Response:
    responses = Response.objects.filter(participant__in=access.participants()).with_definition()
    return get_object_or_404(responses.select_related("participant__site", "visit__timepoint"), pk=pk)
