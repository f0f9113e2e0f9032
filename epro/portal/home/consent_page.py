"""The page on which a patient agrees or declines, on their own device or the clinic's."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.errors import Refused
from epro.outreach.addresses import opt_out_path
from epro.portal.entrance.patient_access import PatientAccess
from epro.portal.home.language_page import languages_context
from epro.portal.redirects import redirect_to
from epro.studies.models import ConsentText
from epro.studies.participants.consent import agree, decline, needs_consent, text_to_show


def consent(request: HttpRequest, access: PatientAccess) -> HttpResponse:
    participant = access.participant
    if not (access.is_taking_answers and needs_consent(participant)):
        return redirect_to(request, access.home)
    if request.method == "POST":
        return redirect_to(request, _decide(request, access))
    if "declined" in request.GET:
        context = access.context() | {"opt_out": opt_out_path(participant)}
        return render(request, "portal/declined.html", context)
    context = access.context() | {"text": text_to_show(participant), "again": participant.consents.exists()}
    return render(request, "portal/consent.html", context | languages_context(access))


def _decide(request: HttpRequest, access: PatientAccess) -> str:
    """Records the decision on the text that was shown, even if there is now a newer one. Returns where to go."""
    participant, here = access.participant, f"{access.home}consent/"
    texts = ConsentText.objects.filter(
        version__study=participant.study, language__in=[participant.language, participant.fallback_language]
    )
    shown = next((text for text in texts.defer("body") if str(text.pk) == request.POST.get(".text")), None)
    if shown is None:
        return here
    try:
        if ".decline" in request.POST:
            decline(actor=access.actor, participant=participant, text=shown)
            return f"{here}?declined"
        agree(actor=access.actor, participant=participant, text=shown)
    except Refused:
        return here
    return f"{access.home}?agreed"
