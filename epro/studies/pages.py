"""The form pages that open from a participant's record."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from epro.forms import form_page
from epro.studies.access import Access
from epro.studies.addresses import record_url
from epro.studies.models import Participant


def participant_page(
    request: HttpRequest,
    access: Access,
    participant: Participant,
    form: forms.BaseForm,
    title: str,
    action: str,
    intro: str = "",
    **context: Any,
) -> HttpResponse:
    back = record_url(participant)
    return form_page(request, form, title, action, back, intro, access=access, participant=participant, **context)
