"""From an address to a response, whether or not it counts, and back to where its pages return."""

from django.shortcuts import get_object_or_404
from django.urls import reverse

from epro.responses.models import Response
from epro.studies.models import Participant
from epro.studies.staff.access import Access


def find_any_response(access: Access, pk: int) -> Response:
    responses = Response.with_voided.filter(participant__in=access.with_tests.everyone()).with_definition()
    return get_object_or_404(responses.select_related("participant__study", "visit__timepoint"), pk=pk)


def mistakes_url(participant: Participant) -> str:
    return reverse("coordination:mistakes", args=[participant.study.key, participant.pk])
