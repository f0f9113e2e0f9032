"""A member of staff's own account."""

import time

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from epro.accounts import credentials, two_factor
from epro.accounts.forms import ChangePasswordForm, CodeForm, ConfirmingForm, TwoFactorForm
from epro.accounts.requests import next_page, user_of
from epro.web.forms import form_page, posted, refusals_on

JUST_SIGNED_IN = 600


def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {
        "two_factor": two_factor.is_on(user),
        "required": settings.EPRO_REQUIRE_TWO_FACTOR,
        "codes_left": len(two_factor.recovery_codes(user)),
    }
    return render(request, "accounts/account.html", context)


def change_password(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), ChangePasswordForm(request)
    if form.is_valid():
        credentials.change_password(user=user, password=form.cleaned_data["password"])
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed, and you are signed out everywhere else.")
        return redirect("accounts:account")
    return form_page(request, form, "Change your password", "Change password", reverse("accounts:account"))


def set_up_two_factor(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    replacing = two_factor.is_on(user)
    fresh = time.time() - request.session.get("signed_in_at", 0) < JUST_SIGNED_IN
    form = CodeForm(posted(request)) if fresh and not replacing else TwoFactorForm(request)
    sealed = request.session.setdefault("new_secret", two_factor.new_secret())
    if form.is_valid():
        with refusals_on(form):
            credentials.turn_on_two_factor(user=user, sealed=sealed, code=form.cleaned_data["code"])
            del request.session["new_secret"]
            update_session_auth_hash(request, user)
            return _to_new_codes(request)
    key, address = two_factor.for_the_app(user, sealed)
    context = {
        "form": form,
        "replacing": replacing,
        "confined": settings.EPRO_REQUIRE_TWO_FACTOR and not replacing,
        "key": " ".join(key[start : start + 4] for start in range(0, len(key), 4)),
        "qr_code": segno.make_qr(address).svg_data_uri(scale=5, light="#fff"),
    }
    return render(request, "accounts/two_factor.html", context)


def recovery_codes(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), ConfirmingForm(request)
    if onward := request.session.pop("show_codes", None):
        codes = [f"{code[:4]} {code[4:8]} {code[8:]}" for code in two_factor.recovery_codes(user)]
        return render(request, "accounts/recovery_codes.html", {"codes": codes, "onward": onward})
    if form.is_valid():
        with refusals_on(form):
            credentials.renew_recovery_codes(user=user)
            return _to_new_codes(request)
    intro = "Recovery codes are shown only once. Making new ones ends those that you have."
    return form_page(request, form, "Make new recovery codes", "Make new codes", reverse("accounts:account"), intro)


def _to_new_codes(request: HttpRequest) -> HttpResponse:
    request.session["show_codes"] = next_page(request, reverse("accounts:account"))
    return redirect("accounts:recovery_codes")


def turn_off_two_factor(request: HttpRequest) -> HttpResponse:
    form = ConfirmingForm(request)
    if form.is_valid():
        with refusals_on(form):
            credentials.turn_off_two_factor(user=user_of(request))
            messages.success(request, "Two-factor sign-in is off.")
            return redirect("accounts:account")
    intro = "Your password alone will then be enough to sign in."
    return form_page(request, form, "Turn off two-factor sign-in?", "Turn off", reverse("accounts:account"), intro)
