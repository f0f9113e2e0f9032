from typing import Any

from django import forms
from django.conf import settings

from instruments.tables.limits import MEGABYTE

MOST_BYTES = 10 * MEGABYTE


class PackForm(forms.Form):
    file = forms.FileField(label="Completed spreadsheet", help_text="XLSX or CSV.")
    language = forms.ChoiceField(choices=lambda: [("", "Choose"), *settings.LANGUAGES])
    name = forms.CharField(max_length=100, help_text="Staff see it beside the answers. Say which edition it is.")
    kind = forms.ChoiceField(
        label="What is this wording?",
        choices=[
            ("validated", "The owner’s validated wording or translation, which we have the right to use"),
            ("stand-in", "A translation of the stand-in, or any other that has not been validated"),
        ],
        widget=forms.RadioSelect,
    )

    def clean_file(self) -> Any:
        file = self.cleaned_data["file"]
        if file.size > MOST_BYTES:
            raise forms.ValidationError(f"The file is larger than {MOST_BYTES // MEGABYTE} MB.")
        return file
