"""The page from which a patient starts a diary entry, or goes back to the one that they began."""

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from epro.errors import Conflict, Refused
from epro.portal import pages
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home import advice, draft_choice
from epro.portal.home.offers import entry_offer, open_entries
from epro.portal.redirects import redirect_to
from epro.responses.entry.agenda import DiaryEntry
from epro.responses.entry.answering import start_diary_entry
from epro.responses.entry.draft_age import has_lapsed
from epro.responses.entry.fresh_starts import start_another_entry
from epro.responses.models import Response
from epro.studies.participants.consent import needs_consent


def diary(request: HttpRequest, access: PatientAccess, instrument: str) -> HttpResponse:
    participant, lapsed = access.participant, request.GET.get("lapsed", "")
    entry = next((each for each in open_entries(participant) if each.instrument.key == instrument), None)
    if entry is None or needs_consent(participant):
        return redirect_to(request, access.home + ("?lapsed=answer" if lapsed == "answer" else ""))
    if request.method != "POST":
        context = {"offer": entry_offer(entry), "action": request.path, "reading": advice.reading(participant)}
        return render(request, "portal/diary.html", access.context() | context | {"lapsed": lapsed})
    draft = entry.response if entry.response and entry.response.answers and not has_lapsed(entry.response) else None
    if draft is None and request.POST.get(".draft") and not request.POST.keys() & {".another", ".again"}:
        return redirect_to(request, f"{request.path}?lapsed=1")
    try:
        return pages.resume(request, access, _chosen(request.POST, access, entry, draft))
    except Conflict:
        return redirect_to(request, request.path)
    except Refused:
        return redirect_to(request, access.home)


def _chosen(data: QueryDict, access: PatientAccess, entry: DiaryEntry, draft: Response | None) -> Response:
    """The entry to answer. `draft` is the one that could be continued."""
    if draft is None:
        key = entry.instrument.key
        return start_diary_entry(actor=access.actor, participant=access.participant, instrument=key, mode=access.mode)
    if ".draft" in data and not draft_choice.is_shown(data, draft):
        raise Conflict("The entry was begun or changed after the page was opened.")
    if ".another" in data:
        return start_another_entry(actor=access.actor, response=draft, mode=access.mode)
    return draft_choice.carry_out(data, access, draft)
