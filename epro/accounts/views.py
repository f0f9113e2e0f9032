from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from epro.accounts.forms import FirstAdministratorForm, SignInForm
from epro.accounts.models import User
from epro.accounts.setup import create_first_administrator, setup_code
from epro.errors import Refused


@never_cache
@login_not_required
def sign_in(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists():
        return redirect("accounts:setup")
    form = SignInForm(request.POST or None)
    if form.is_valid():
        user = auth.authenticate(request, username=form.cleaned_data["login"], password=form.cleaned_data["password"])
        if user:
            auth.login(request, user)
            target = request.GET.get("next", "")
            return redirect(target if url_has_allowed_host_and_scheme(target, None) and target[0] == "/" else "/")
        form.add_error(None, "The email address or the password is not right.")
    return render(request, "accounts/sign_in.html", {"form": form})


@never_cache
@login_not_required
def set_up(request: HttpRequest) -> HttpResponse:
    if setup_code() is None:
        return redirect("accounts:login")
    form = FirstAdministratorForm(request.POST or None, initial={"code": request.GET.get("code", "")})
    if form.is_valid():
        try:
            auth.login(request, create_first_administrator(**form.cleaned_data))
        except Refused as refusal:
            form.add_error("code", str(refusal))
        else:
            return redirect("/")
    return render(request, "accounts/set_up.html", {"form": form})
