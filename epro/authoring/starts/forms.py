"""What the pages that start a draft ask for."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from instruments.formats.names import Unique
from instruments.tables.limits import MEGABYTE

TABLE_BYTES = 5 * MEGABYTE
"""A table is read while the browser waits, since a job would need it to be stored."""


class ListForm(forms.Form):
    title = forms.CharField(
        max_length=200, required=False, help_text="Leave it empty if the list starts with its title."
    )
    questions = forms.CharField(
        strip=False,
        widget=forms.Textarea({"rows": 18, "dir": "auto", "spellcheck": "false"}),
        error_messages={"required": "Paste the questions."},
    )


class TableForm(forms.Form):
    file = forms.FileField(
        max_length=255,
        help_text=f"CSV, Excel, SPSS or Stata, up to {TABLE_BYTES // MEGABYTE} MB.",
        widget=forms.FileInput,
    )
    title = forms.CharField(max_length=200, required=False, help_text="Leave it empty to use the file's name.")

    def clean_file(self) -> "UploadedFile[bytes]":
        file: UploadedFile[bytes] = self.cleaned_data["file"]
        if (file.size or 0) > TABLE_BYTES:
            limit = f"The file is larger than {TABLE_BYTES // MEGABYTE} MB."
            raise forms.ValidationError(f"{limit} Save a copy with only the first few hundred rows.")
        return file


class ChoiceForm(forms.Form):
    """Asks, for each form of a file, whether to open it and under which key. `in_use` says whose each taken key is."""

    def __init__(self, found: list[dict[str, Any]], in_use: Mapping[str, str], data: QueryDict | None) -> None:
        super().__init__(data)
        self.found, self._in_use = found, in_use
        free = Unique(*in_use, *(each["key"].lower() for each in found))
        for number, each in enumerate(found):
            key, owner = each["key"], in_use.get(each["key"].lower())
            advice = {
                "library": f"{key} belongs to an instrument in the library.",
                "study": f"The study has a form {key}. Keep this key to draft its next version.",
                "draft": f"The study already has a draft {key}.",
            }.get(owner or "", "It names the form in files and exports.")
            self.fields[f"open_{number}"] = forms.BooleanField(
                label=f"Open {each['title']}", required=False, initial=len(found) == 1
            )
            self.fields[f"key_{number}"] = forms.SlugField(
                label="Key",
                max_length=100,
                required=data is None or "all" in data or f"open_{number}" in data,
                error_messages={"required": "Give it a key."},
                initial=free(key) if owner in {"library", "draft"} else key,
                help_text=advice,
            )

    def clean(self) -> None:
        for number, key in self.keys().items():
            if self._in_use.get(key.lower()) in {"library", "draft"}:
                whose = "an instrument in the library" if self._in_use[key.lower()] == "library" else "another draft"
                self.add_error(f"key_{number}", f"{key} is the key of {whose}. Choose another.")

    def rows(self) -> Iterator[dict[str, Any]]:
        titles = {each["key"]: each["title"] for each in self.found}
        for number, each in enumerate(self.found):
            yield each | {
                "tick": self[f"open_{number}"],
                "key_field": self[f"key_{number}"],
                "serious": [finding for finding in each["findings"] if finding["serious"]],
                "minor": [finding for finding in each["findings"] if not finding["serious"]],
                "needs": [titles[key] for key in each["reads"] if key in titles and key != each["key"]],
            }

    def keys(self) -> dict[int, str]:
        """The key of each ticked form, by its place in the file."""
        data, everything = self.cleaned_data, "all" in self.data
        return {n: data.get(f"key_{n}", "") for n in range(len(self.found)) if everything or data.get(f"open_{n}")}
