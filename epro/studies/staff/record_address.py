"""Where a participant's pages are, for any app that links or returns to them."""

from django.urls import reverse

from epro.studies.models import Participant


def record_url(participant: Participant) -> str:
    return reverse("coordination:participant", args=[participant.study.key, participant.pk])
