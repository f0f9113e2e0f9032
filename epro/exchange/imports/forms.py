from argparse import ArgumentTypeError
from collections import Counter
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from epro.commands._answers import read_list, read_pairs
from epro.exchange.imports.occasions import ALL, occasions
from epro.studies.models import Study
from epro.web.body_limit import UPLOAD_BYTES
from epro.web.forms import ReasonForm
from instruments.tables.limits import MEGABYTE


class UploadForm(forms.Form):
    file = forms.FileField(
        max_length=255,
        help_text=f"CSV, Excel, SPSS or Stata, up to {UPLOAD_BYTES // MEGABYTE} MB.",
        widget=forms.FileInput,
    )

    def clean_file(self) -> "UploadedFile[bytes]":
        file: UploadedFile[bytes] = self.cleaned_data["file"]
        if (file.size or 0) > UPLOAD_BYTES:
            raise forms.ValidationError(f"The file is larger than {UPLOAD_BYTES // MEGABYTE} MB. Split it.")
        return file

    def options(self) -> dict[str, Any]:
        """The options for the reader of this kind of table."""
        return {}


class ParticipantsForm(UploadForm):
    update = forms.BooleanField(
        label="Update people who are already enrolled",
        required=False,
        help_text="The file then needs only their codes and the details to change. You will see old and new first.",
    )

    def options(self) -> dict[str, Any]:
        return {"update": True} if self.cleaned_data["update"] else {}


class CodedForm(UploadForm, ReasonForm):
    missing = forms.CharField(
        label="Codes that mean no answer", max_length=200, required=False, help_text="With commas between: 9, 99"
    )

    def options(self) -> dict[str, Any]:
        return {"reason": self.cleaned_data["reason"], "missing": read_list(self.cleaned_data["missing"])}


class MeasuresForm(CodedForm):
    timepoint = forms.CharField(max_length=50, required=False, help_text="For rows that name none, such as baseline.")
    replace = forms.BooleanField(label="Replace stored values that differ", required=False)
    field_order = ["file", "reason"]

    def options(self) -> dict[str, Any]:
        return super().options() | {name: self.cleaned_data[name] for name in ("timepoint", "replace")}


class AnswersForm(CodedForm):
    occasion = forms.ChoiceField(label="Visit and questionnaire")
    renames = forms.CharField(max_length=10_000, required=False, widget=forms.HiddenInput)
    field_order = ["occasion", "file", "reason"]

    def __init__(self, study: Study, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.occasions = list(occasions(study))
        choices = [(f"{each.visit.key}/{each.instrument.key}", str(each)) for each in self.occasions]
        visits = Counter(each.instrument for each in self.occasions)
        if not any(each.timepoint.key.lower() == ALL for each in self.occasions):
            choices += [
                (f"{ALL}/{each.key}", f"The visit that each row names: {each.short_title}")
                for each, count in visits.items()
                if count > 1
            ]
        self.fields["occasion"] = forms.ChoiceField(
            label=self.fields["occasion"].label, choices=choices if len(choices) == 1 else [("", "Choose"), *choices]
        )

    def clean_renames(self) -> dict[str, str]:
        try:
            return dict(read_pairs(self.cleaned_data["renames"]))
        except ArgumentTypeError:
            raise forms.ValidationError("Write each as COLUMN=ITEM, with commas between.") from None

    def options(self) -> dict[str, Any]:
        values = self.cleaned_data
        timepoint, instrument = values["occasion"].split("/")
        return super().options() | {"timepoint": timepoint, "instrument": instrument, "renames": values["renames"]}


class DateOrderForm(forms.Form):
    order = forms.ChoiceField(
        label="Which comes first in this file's dates?",
        choices=[("dmy", "The day: 03/04 is 3 April"), ("mdy", "The month: 03/04 is 4 March")],
        widget=forms.RadioSelect,
    )
