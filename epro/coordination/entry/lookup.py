"""From an address to the record, within what the member of staff may reach."""

from django.http import Http404
from django.shortcuts import get_object_or_404

from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.models import Response
from epro.studies.staff.access import Access, Permission


def find_questionnaire(access: Access, visit_id: int, instrument: str) -> Questionnaire:
    visit = get_object_or_404(access.with_tests.visits().select_related("timepoint", "participant__site"), pk=visit_id)
    for questionnaire in questionnaires_at(visit, Response.objects.filter(visit=visit).with_definition()):
        if questionnaire.instrument.key == instrument:
            return questionnaire
    raise Http404


def find_response(access: Access, pk: int, *, even_voided: bool = False) -> Response:
    """With `even_voided`, what no longer counts is found too, but not by those whose work is only to analyse."""
    responses = Response.objects.filter(participant__in=access.with_tests.participants())
    if even_voided and access.can(Permission.IDENTIFY):
        responses = Response.with_voided.filter(participant__in=access.with_tests.everyone())
    return get_object_or_404(responses.with_definition().select_related("participant__site", "visit__timepoint"), pk=pk)
