"""The pages for someone who is not signed in."""

import time

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from epro.accounts import credentials, sessions, two_factor
from epro.accounts.forms import CodeForm, EmailForm, FirstAdministratorForm, NewPasswordForm, SignInForm
from epro.accounts.models import User
from epro.accounts.password_links import user_for
from epro.accounts.requests import next_page
from epro.accounts.setup import create_first_administrator, setup_code
from epro.accounts.tasks import can_mail
from epro.accounts.throttle import network_of
from epro.errors import Refused
from epro.web.forms import posted, refusals_on

SECONDS_FOR_CODE = 600


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists():
        return redirect("accounts:setup")
    form = SignInForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            user = sessions.check_password(request, form.cleaned_data["login"], form.cleaned_data["password"])
            if user is None:
                raise Refused("The email address or the password is not right.")
            if not two_factor.is_on(user):
                sessions.sign_in(request, user)
                return redirect(_onward(request, user))
            sessions.sign_out(request, "replaced")
            request.session["awaiting_code"] = [user.pk, user.generation, time.time() + SECONDS_FOR_CODE]
            return redirect_to_login(_onward(request, user), reverse("accounts:code"))
    return render(request, "accounts/sign_in.html", {"form": form})


@login_not_required
def code(request: HttpRequest) -> HttpResponse:
    pk, generation, deadline = request.session.get("awaiting_code", (0, 0, 0))
    user = User.objects.filter(pk=pk, generation=generation, is_active=True).first()
    if user is None or time.time() > deadline:
        return redirect_to_login(next_page(request))
    form = CodeForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            kind = sessions.check_code(request, user, form.cleaned_data["code"])
            sessions.sign_in(request, user, kind)
            if kind != "app":
                left = len(two_factor.recovery_codes(user))
                messages.warning(request, f"Recovery codes left: {left}. You can make new ones on your account page.")
            return redirect(_onward(request, user))
    return render(request, "accounts/code.html", {"form": form})


def _onward(request: HttpRequest, user: User) -> str:
    """Unless they asked for a page, someone who is a clinician and nothing else starts at their caseload."""
    only_clinician = set(user.memberships.values_list("role", flat=True)) == {"clinician"} and not user.is_administrator
    asked_for = next_page(request)
    return reverse("caseload:list") if only_clinician and asked_for == "/" else asked_for


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    sessions.sign_out(request)
    return redirect("accounts:login")


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = EmailForm(posted(request))
    if can_mail() and form.is_valid():
        with refusals_on(form):
            credentials.ask_for_reset(email=form.cleaned_data["email"], network=network_of(request))
            messages.success(request, "If that address has an account, we have emailed it a link.")
            return redirect("accounts:login")
    return render(request, "accounts/forgotten.html", {"form": form, "can_mail": can_mail()})


@login_not_required
def choose_password(request: HttpRequest, token: str) -> HttpResponse:
    """The page behind a password link. It signs nobody in, so a mailbox alone never gets past a second factor."""
    person, form = user_for(token), NewPasswordForm(posted(request))
    if person is None:
        return render(request, "accounts/dead_link.html", status=404)
    if form.is_valid():
        with refusals_on(form):
            credentials.choose_password(token=token, password=form.cleaned_data["password"])
            messages.success(request, "Your password is saved. Sign in with it.")
            return redirect("accounts:login")
    return render(request, "accounts/choose_password.html", {"form": form, "person": person})


@login_not_required
def set_up(request: HttpRequest) -> HttpResponse:
    if setup_code() is None:
        return redirect("accounts:login")
    form = FirstAdministratorForm(posted(request), initial={"code": request.GET.get("code", "")})
    if form.is_valid():
        try:
            sessions.sign_in(request, create_first_administrator(**form.cleaned_data))
        except Refused as refusal:
            form.add_error("code", str(refusal))
        else:
            return redirect("/")
    return render(request, "accounts/set_up.html", {"form": form})
