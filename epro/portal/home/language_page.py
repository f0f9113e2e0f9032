"""The patient's choice of language."""

import contextlib
from typing import Any

from django.http import HttpRequest, HttpResponse

from epro.errors import Refused
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.redirects import redirect_to
from epro.responses.entry.language_switch import languages_for, switch_language


def languages_context(access: PatientAccess) -> dict[str, Any]:
    """The template's context for the switch. Staff change a patient's language on their record instead."""
    participant = access.participant
    offered = languages_for(participant) if access.actor.is_patient else []
    return {"other_languages": [code for code in offered if code != participant.language]}


def language(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    if request.method == "POST":
        # The home page shows the languages that are offered now.
        with contextlib.suppress(Refused):
            chosen = request.POST.get(".language", "")
            switch_language(actor=access.actor, participant=access.participant, language=chosen)
    return redirect_to(request, access.home)
