"""The patient's way out of reminders. Mail scanners open every link, so only a POST changes anything."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from epro.outreach.addresses import participant_opting_out
from epro.outreach.preferences import set_opt_out


@login_not_required
@csrf_exempt
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def opt_out(request: HttpRequest, token: str) -> HttpResponse:
    participant = participant_opting_out(token)
    if participant is None:
        return render(request, "portal/wrong_link.html", status=404)
    # A mail program's one-click request is a POST too, and must not be redirected (RFC 8058).
    if request.method == "POST":
        participant.opted_out = "restart" not in request.POST
        set_opt_out(actor=participant.actor, participant=participant, opted_out=participant.opted_out)
    with translation.override(participant.language):
        context = {"participant": participant, "restarted": "restart" in request.POST, "is_test": participant.is_test}
        return render(request, "outreach/opt_out.html", context)
