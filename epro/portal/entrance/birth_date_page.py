"""The page that asks for the date of birth. It stands in for whichever page was wanted, at that page's address."""

from collections.abc import Callable
from datetime import date, timedelta

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from epro.accounts.throttle import Throttled
from epro.portal.entrance import birth_date_check
from epro.portal.entrance.patient_access import PatientAccess

COOKIE = "epro_checked"
IDLE = timedelta(minutes=30)
GRACE = timedelta(hours=12)
"""How long a question that was left open can still be answered. The next page then asks for the date of birth."""
PARTS = (".birth_day", ".birth_month", ".birth_year")
CARRYING = ".birth_carrying"


def guarded(
    request: HttpRequest, access: PatientAccess, page: Callable[[], HttpResponse], *, is_question: bool
) -> HttpResponse:
    participant = access.participant
    if not birth_date_check.is_asked(participant):
        return page()
    token = request.COOKIES.get(COOKIE, "")
    if PARTS[0] in request.POST:
        if problem := _problem(request.POST, access):
            return _ask(request, access, problem)
        reply = page() if request.POST.get(CARRYING) else redirect(request.get_full_path())
    elif birth_date_check.is_token(participant, token, IDLE):
        reply = page()
    elif is_question and request.method == "POST" and birth_date_check.is_token(participant, token, GRACE):
        # The answer is taken, but its reply must not bring a page that the check would have guarded.
        posted = request.POST.copy()
        posted.pop(".ahead", None)
        request.POST = posted  # type: ignore[assignment]
        return page()
    else:
        return _ask(request, access, "blocked" if birth_date_check.blocked_until(participant) else "")
    # Its path is the link itself, so each patient who uses this browser has a cookie of their own.
    token, secure = birth_date_check.new_token(participant), request.is_secure()
    reply.set_cookie(COOKIE, token, path=access.home, secure=secure, httponly=True, samesite="Lax")
    return reply


def _problem(data: QueryDict, access: PatientAccess) -> str:
    try:
        day, month, year = (int(data.get(name, "")) for name in PARTS)
        given = date(year, month, day)
    except (ValueError, OverflowError):
        return "invalid"
    if year < 1900:
        return "invalid"
    try:
        if birth_date_check.is_right(access.participant, given):
            return ""
    except Throttled:
        return "blocked"
    return "blocked" if birth_date_check.blocked_until(access.participant) else "wrong"


def _ask(request: HttpRequest, access: PatientAccess, problem: str) -> HttpResponse:
    """Asks for the date of birth, showing nothing about the patient. Whatever was posted rides along in the form."""
    data, participant = request.POST, access.participant
    context = {
        "organisation": participant.organisation,
        "contact": participant.contact_line,
        "is_test": participant.is_test,
        "problem": problem,
        "given": [data.get(name, "") for name in PARTS],
        "carrying": request.method == "POST" and (PARTS[0] not in data or CARRYING in data),
        "carried": [
            (name, value) for name, values in data.lists() if name not in (*PARTS, CARRYING) for value in values
        ],
    }
    return render(request, "portal/birth_date.html", context)
