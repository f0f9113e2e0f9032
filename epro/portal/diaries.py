"""The page from which a patient starts a diary entry, or goes back to the one that they began."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.errors import Refused
from epro.portal import advice, pages, steps
from epro.portal.offers import entry_offer
from epro.portal.ways import Way
from epro.responses.agenda import answerable_entries
from epro.responses.answering import start_diary_entry
from epro.studies.consent import needs_consent


def diary(request: HttpRequest, way: Way, instrument: str) -> HttpResponse:
    participant = way.participant
    entry = next((each for each in answerable_entries(participant) if each.instrument.key == instrument), None)
    if entry is None or needs_consent(participant):
        return steps.go(request, way.home)
    if request.method != "POST":
        context = {"offer": entry_offer(entry), "action": request.path, "reading": advice.reading(participant)}
        return render(request, "portal/diary.html", way.context() | context)
    try:
        response = start_diary_entry(actor=way.actor, participant=participant, instrument=instrument, mode=way.mode)
    except Refused:
        return steps.go(request, way.home)
    return pages.resume(request, way, response)
