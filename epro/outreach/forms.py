import re
from collections.abc import Sequence
from typing import Any

from django import forms

from epro.outreach.models import Call
from epro.outreach.preferences import LATEST_DAY, Timing
from epro.outreach.wording import Wording
from epro.studies.language.translated_names import Phrase
from epro.web.forms import DateField, RevisionForm


class TimingForm(RevisionForm):
    send_hour = forms.TypedChoiceField(
        label="Send at",
        choices=[(hour, f"{hour:02}:00") for hour in range(24)],
        coerce=int,
        help_text="In each participant's own time zone.",
    )
    reminder_days = forms.CharField(
        label="Reminders, in days after the due date",
        required=False,
        max_length=100,
        help_text="Such as 4, or 3, 7, 14. Leave it empty for none.",
    )
    call_days = forms.IntegerField(
        label="Telephone call, in days after the last reminder",
        required=False,
        min_value=0,
        max_value=LATEST_DAY,
        help_text="The call goes on the worklist. Leave it empty for none.",
    )

    def clean_reminder_days(self) -> list[int]:
        days = re.findall(r"[^\s,;]+", self.cleaned_data["reminder_days"])
        if wrong := [day for day in days if not day.isdecimal()]:
            raise forms.ValidationError(f"‘{wrong[0]}’ is not a whole number of days.")
        return sorted(set(map(int, days)))

    def timing(self) -> Timing:
        return Timing(*(self.cleaned_data[name] for name in ("send_hour", "reminder_days", "call_days")))


class WordingForm(RevisionForm):
    subject = forms.CharField(max_length=200, widget=forms.TextInput({"dir": "auto"}))
    body = forms.CharField(label="Text", max_length=5000, widget=forms.Textarea({"rows": 14, "dir": "auto"}))

    def wording(self, language: str) -> Wording:
        return Wording(self.cleaned_data["subject"], self.cleaned_data["body"].replace("\r\n", "\n"), language)


class NamesForm(RevisionForm):
    def __init__(self, data: Any, phrases: Sequence[Phrase], revision: int) -> None:
        # An outdated line is left empty, or saving another would bring its old telephone number back.
        current = {phrase.key: phrase.words for phrase in phrases if not phrase.is_outdated}
        super().__init__(data, initial={"revision": revision} | current)
        for phrase in phrases:
            changed = f"Out of date: it read “{phrase.words}”. The original has changed to" * phrase.is_outdated
            self.fields[phrase.key] = forms.CharField(
                label=phrase.label,
                max_length=phrase.limit,
                required=False,
                help_text=f"{changed or 'Original'}: {phrase.original}",
                widget=forms.TextInput({"dir": "auto", "lang": phrase.language}),
            )


class CallForm(forms.Form):
    outcome = forms.TypedChoiceField(
        label="How did it go?", choices=Call.Outcome.choices, coerce=Call.Outcome, widget=forms.RadioSelect
    )
    note = forms.CharField(required=False, max_length=1000, widget=forms.Textarea({"rows": 2}))
    again_on = DateField(label="Ring again on", required=False, help_text="The call returns to the worklist that day.")


class IdsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        return [forms.IntegerField(min_value=1, max_value=2**63 - 1).clean(each) for each in value or ()]


class SelectionForm(forms.Form):
    visit = IdsField()
