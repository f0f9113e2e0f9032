"""Fields and forms that the coordinator's pages share."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

EARLIEST, LATEST = date(1900, 1, 1), date(2199, 12, 31)


class DateField(forms.DateField):
    """ISO only, from the browser's own picker: 03/04 means two things."""

    input_formats = ["%Y-%m-%d"]
    default_validators = [MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=1000, help_text="Kept in the audit trail.", widget=forms.Textarea({"rows": 2}))
