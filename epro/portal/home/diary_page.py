"""The page from which a patient starts a diary entry, or goes back to the one that they began."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.errors import Refused
from epro.portal import pages
from epro.portal.entrance.patient_access import Way
from epro.portal.home import advice
from epro.portal.home.offers import entry_offer
from epro.portal.questions import question_pages
from epro.responses.entry.agenda import answerable_entries
from epro.responses.entry.answering import start_diary_entry
from epro.studies.participants.consent import needs_consent


def diary(request: HttpRequest, way: Way, instrument: str) -> HttpResponse:
    participant = way.participant
    entry = next((each for each in answerable_entries(participant) if each.instrument.key == instrument), None)
    if entry is None or needs_consent(participant):
        return question_pages.go(request, way.home)
    if request.method != "POST":
        context = {"offer": entry_offer(entry), "action": request.path, "reading": advice.reading(participant)}
        return render(request, "portal/diary.html", way.context() | context)
    try:
        response = start_diary_entry(actor=way.actor, participant=participant, instrument=instrument, mode=way.mode)
    except Refused:
        return question_pages.go(request, way.home)
    return pages.resume(request, way, response)
