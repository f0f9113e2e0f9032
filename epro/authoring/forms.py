"""What is asked before a draft starts."""

from collections.abc import Mapping
from typing import Any

from django import forms

from epro.catalogue.models import Version
from instruments.errors import DefinitionError
from instruments.loader import MAX_BYTES, decode


class BlankForm(forms.Form):
    title = forms.CharField(max_length=200, error_messages={"required": "Give the questionnaire a title."})


class CopyForm(forms.Form):
    original = forms.ChoiceField(label="Questionnaire to copy")
    title = forms.CharField(label="Title of the copy", max_length=200, required=False, help_text="Or keep the same.")

    def __init__(self, originals: Mapping[str, Mapping[str, Version]], *arguments: Any, **options: Any) -> None:
        """`originals` has, under each heading, the versions by their names in the list."""
        super().__init__(*arguments, **options)
        self.versions = {name: version for group in originals.values() for name, version in group.items()}
        groups = [
            (heading, [(name, version.instrument.title) for name, version in group.items()])
            for heading, group in originals.items()
            if group
        ]
        self.fields["original"].choices = [("", "Choose…"), *groups]  # type: ignore[attr-defined]


class UploadForm(forms.Form):
    file = forms.FileField(label="Definition", help_text="A YAML file, such as one downloaded from the builder.")
    replace = forms.BooleanField(label="Replace the draft that has the same key, if there is one", required=False)

    def clean_file(self) -> str:
        file = self.cleaned_data["file"]
        try:
            return decode(file.read(MAX_BYTES + 1), file.name)
        except DefinitionError as error:
            raise forms.ValidationError(f"{error}.") from None
