"""The page from which a patient starts a diary entry, or goes back to the one that they began."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.errors import Refused
from epro.portal import pages
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home import advice
from epro.portal.home.offers import entry_offer
from epro.portal.redirects import redirect_to
from epro.responses.entry.agenda import answerable_entries
from epro.responses.entry.answering import start_diary_entry
from epro.studies.participants.consent import needs_consent


def diary(request: HttpRequest, access: PatientAccess, instrument: str) -> HttpResponse:
    participant = access.participant
    entry = next((each for each in answerable_entries(participant) if each.instrument.key == instrument), None)
    if entry is None or needs_consent(participant):
        return redirect_to(request, access.home)
    if request.method != "POST":
        context = {"offer": entry_offer(entry), "action": request.path, "reading": advice.reading(participant)}
        return render(request, "portal/diary.html", access.context() | context)
    try:
        response = start_diary_entry(
            actor=access.actor, participant=participant, instrument=instrument, mode=access.mode
        )
    except Refused:
        return redirect_to(request, access.home)
    return pages.resume(request, access, response)
