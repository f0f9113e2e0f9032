"""What staff forms share, whichever app they are in."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from epro.errors import Refused

EARLIEST, LATEST = date(1900, 1, 1), date(2199, 12, 31)


class DateField(forms.DateField):
    """A date field that takes only ISO dates, from the browser's own picker: 03/04 means two things."""

    input_formats = ["%Y-%m-%d"]
    default_validators = [MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


class RevisionForm(forms.Form):
    """Carries the revision of the record that it edits, so that the action can notice another's change."""

    revision = forms.IntegerField(widget=forms.HiddenInput)


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=1000, help_text="Kept in the audit trail.", widget=forms.Textarea({"rows": 2}))


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_on(form: forms.BaseForm) -> Iterator[None]:
    """Shows an action's refusal on the form. Return the redirect from inside, and fall through to the page."""
    try:
        yield
    except Refused as refusal:
        form.add_error(None, str(refusal))


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    title: str,
    action: str,
    cancel: str,
    intro: str = "",
    *,
    template: str = "form_page.html",
    **context: Any,
) -> HttpResponse:
    """A page that is one form. `action` is its button's words, and `cancel` the address to go back to.

    Give `access` within a study. If that is locked the form is withheld, unless `while_locked` is true.
    """
    page = {"form": form, "title": title, "action": action, "cancel": cancel, "intro": intro}
    return render(request, template, page | context)
