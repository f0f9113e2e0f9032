from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import QueryDict

from epro.catalogue.versions import instrument_keys
from epro.errors import Refused
from epro.exchange.imports.forms import UploadForm
from epro.web.body_limit import UPLOAD_BYTES
from instruments import library
from instruments.formats import ConversionError, as_one_file
from instruments.tables.limits import MEGABYTE


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _SeveralFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, each, initial) for each in data or ()]


class FileForm(UploadForm):
    file = forms.FileField(max_length=255, help_text=f"Up to {UPLOAD_BYTES // MEGABYTE} MB.", widget=forms.FileInput)
    lists = _FilesField(
        label="Answer lists",
        required=False,
        max_length=255,
        help_text="Only for a FHIR Questionnaire whose answers are elsewhere: its ValueSets and CodeSystems, in JSON.",
    )

    def content(self) -> tuple[str, bytes]:
        """The name and content of the file, joined with any answer lists. Raises Refused if they do not go together."""
        files = [self.cleaned_data["file"], *self.cleaned_data["lists"]]
        try:
            return as_one_file([(each.name, each.read()) for each in files])
        except ConversionError as error:
            raise Refused(str(error)) from None


class PublishForm(forms.Form):
    """The form that asks, for each form of a file, whether to publish it and under which key."""

    def __init__(self, found: list[dict[str, Any]], data: QueryDict | None) -> None:
        super().__init__(data)
        self.found = found
        built_in, existing = {key.lower() for key in library.keys()}, set(instrument_keys())  # noqa: SIM118
        for number, each in enumerate(found):
            key, advice = each["key"], "It names the instrument in files and addresses."
            if key.lower() in built_in:
                key, advice = f"{key}_local", f"{key} belongs to a built-in instrument."
            if key in existing:
                advice = f"{key} exists. Keep this key to publish its next version."
            self.fields[f"publish_{number}"] = forms.BooleanField(
                label=f"Publish {each['title']}", required=False, initial=len(found) == 1
            )
            self.fields[f"key_{number}"] = forms.SlugField(label="Key", max_length=100, initial=key, help_text=advice)

    def rows(self) -> Iterator[dict[str, Any]]:
        for number, each in enumerate(self.found):
            yield each | {"number": number, "tick": self[f"publish_{number}"], "key_field": self[f"key_{number}"]}

    def keys(self) -> dict[int, str]:
        """The key of each ticked form, by its place in the file."""
        data = self.cleaned_data
        return {n: data[f"key_{n}"] for n in range(len(self.found)) if data.get(f"publish_{n}")}
