from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from epro.accounts.forms import ConfirmingForm
from epro.accounts.requests import actor_of
from epro.exchange.api.reference import origin_of
from epro.exchange.api.tokens.actions import MOST_DAYS, create_token, revocable_by, revoke_token
from epro.exchange.api.tokens.scopes import NEEDS, Scope
from epro.studies.participants.detail_fields import LineField, Option, OptionField
from epro.studies.staff.access import accesses_of
from epro.web.forms import form_page, refusals_on


class TokenForm(ConfirmingForm):
    name = LineField(label="Name", max_length=100, help_text="The program that will use it, such as “Nightly scores”.")
    days = forms.IntegerField(
        label="Days until it expires", initial=90, min_value=1, max_value=MOST_DAYS, help_text=f"At most {MOST_DAYS}."
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request)
        accesses = accesses_of(actor_of(request))
        studies = [Option(each.study.key, f"{each.study.name} ({each.role})", each.study) for each in accesses]
        blank = "" if len(studies) == 1 else "Choose a study"
        self.fields["study"] = OptionField(studies, label="Study", blank=blank, required=True, advice="Choose a study.")
        offered = [scope for scope in Scope if any(access.can(NEEDS[scope]) for access in accesses)]
        self.fields["scopes"] = forms.MultipleChoiceField(
            label="What it may do",
            choices=[(scope.value, f"{scope.label} ({scope.value})") for scope in offered],
            widget=forms.CheckboxSelectMultiple,
            help_text="Choose only what the program needs.",
            error_messages={"required": "Choose at least one."},
        )
        self.order_fields(["name", "study", "scopes", "days"])


def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(request)
    if form.is_valid():
        with refusals_on(form):
            asked = {name: form.cleaned_data[name] for name in ("study", "name", "scopes", "days")}
            token, secret = create_token(actor=actor_of(request), **asked)
            # No redirect, which would have to keep the secret somewhere.
            context = {"token": token, "secret": secret, "origin": origin_of(request)}
            return render(request, "exchange/api/new_token.html", context)
    intro = "A token lets a program act in your name in one study. It can never do more than your role there allows."
    return form_page(request, form, "Make an API token", "Make the token", reverse("accounts:account"), intro)


def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    token = get_object_or_404(revocable_by(actor), pk=pk)
    owner = token.membership.user_id
    back = reverse("accounts:account") if owner == actor.user_id else reverse("accounts:person", args=[owner])
    if request.method == "POST":
        revoke_token(actor=actor, token=token)
        messages.success(request, f"The token “{token}” no longer works.")
        return redirect(back)
    intro = f"Any program that uses it loses its access to {token.membership.study} at once. This cannot be undone."
    return form_page(request, forms.Form(), f"Revoke the token “{token}”?", "Revoke the token", back, intro)
