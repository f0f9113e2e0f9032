import unicodedata
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest

from epro.accounts.requests import user_of
from epro.accounts.sessions import check_password
from epro.accounts.throttle import Throttled
from epro.web.forms import posted


def _current_password(label: str) -> forms.CharField:
    return forms.CharField(label=label, strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))


def _new_password(label: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        strip=False,
        max_length=1000,
        help_text="At least 12 characters. Three or four unrelated words work well.",
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class SignInForm(forms.Form):
    login = forms.EmailField(label="Email address", widget=forms.EmailInput({"autocomplete": "username"}))
    password = _current_password("Password")


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=40, widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    )

    def clean_code(self) -> str:
        """The code's digits alone, so that no other spelling of a used code passes for a new one."""
        return "".join(str(unicodedata.decimal(each)) for each in self.cleaned_data["code"] if each.isdecimal())


class EmailForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)


class PersonForm(EmailForm):
    name = forms.CharField(max_length=200)
    field_order = ["name", "email"]


class InvitationForm(PersonForm):
    is_administrator = forms.BooleanField(label="Administrator: creates studies and manages staff", required=False)


class FirstAdministratorForm(PersonForm):
    code = forms.CharField(label="Set-up code", help_text="The server printed it when it started.")
    name = forms.CharField(label="Your name", max_length=200)
    password = _new_password("Password")
    field_order = ["code", "name", "email"]


class NewPasswordForm(forms.Form):
    password = _new_password("New password")
    again = forms.CharField(
        label="Type it again", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if self.cleaned_data.get("password", again) != again:
            raise forms.ValidationError("The two passwords are not the same.")
        return again


class ConfirmingForm(forms.Form):
    """Asks for the password, so that someone at an unattended screen cannot take the account."""

    current = _current_password("Current password")
    field_order = ["current"]

    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(posted(request), **options)
        self.request = request

    def clean_current(self) -> None:
        try:
            if check_password(self.request, user_of(self.request).email, self.cleaned_data["current"]) is None:
                raise forms.ValidationError("That is not your password.")
        except Throttled as refusal:
            raise forms.ValidationError(str(refusal)) from None


class ChangePasswordForm(ConfirmingForm, NewPasswordForm):
    pass


class TwoFactorForm(ConfirmingForm, CodeForm):
    pass
