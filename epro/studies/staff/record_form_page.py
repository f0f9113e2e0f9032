"""The form pages that open from a participant's record."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from epro.studies.models import Participant
from epro.studies.staff.access import Access
from epro.studies.staff.record_address import record_url
from epro.web.forms import form_page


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
