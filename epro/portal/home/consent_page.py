"""The page on which a patient agrees or declines, on their own device or the clinic's."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from epro.errors import Refused
from epro.outreach.addresses import opt_out_path
from epro.portal.entrance.patient_access import Way
from epro.portal.questions import question_pages
from epro.studies.models import ConsentText
from epro.studies.participants.consent import agree, decline, needs_consent, text_to_show


def consent(request: HttpRequest, way: Way) -> HttpResponse:
    participant = way.participant
    if not (way.is_taking_answers and needs_consent(participant)):
        return question_pages.go(request, way.home)
    if request.method == "POST":
        return question_pages.go(request, _decide(request, way))
    if "declined" in request.GET:
        context = way.context() | {"opt_out": opt_out_path(participant)}
        return render(request, "portal/declined.html", context)
    context = way.context() | {"text": text_to_show(participant), "again": participant.consents.exists()}
    return render(request, "portal/consent.html", context)


def _decide(request: HttpRequest, way: Way) -> str:
    """About the text that was on the page, even if a newer one has since been published. Returns where to go."""
    participant, here = way.participant, f"{way.home}consent/"
    texts = ConsentText.objects.filter(
        version__study=participant.study, language__in=[participant.language, participant.fallback_language]
    )
    shown = next((text for text in texts.defer("body") if str(text.pk) == request.POST.get(".text")), None)
    if shown is None:
        return here
    try:
        if ".decline" in request.POST:
            decline(actor=way.actor, participant=participant, text=shown)
            return f"{here}?declined"
        agree(actor=way.actor, participant=participant, text=shown)
    except Refused:
        return here
    return f"{way.home}?agreed"
