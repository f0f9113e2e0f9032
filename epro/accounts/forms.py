from django import forms
from django.contrib.auth.password_validation import validate_password


class SignInForm(forms.Form):
    login = forms.EmailField(label="Email address", widget=forms.EmailInput({"autocomplete": "username"}))
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))


class FirstAdministratorForm(forms.Form):
    code = forms.CharField(label="Set-up code", help_text="The server printed it when it started.")
    name = forms.CharField(label="Your name", max_length=200)
    email = forms.EmailField(label="Email address", max_length=254)
    password = forms.CharField(
        strip=False,
        help_text="At least 12 characters.",
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
