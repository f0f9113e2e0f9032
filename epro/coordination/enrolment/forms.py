from copy import copy
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from epro.studies.models import Participant, Study
from epro.studies.participants.detail_fields import detail_fields, without_no_value
from epro.studies.participants.details import details_of
from epro.studies.participants.doubt_questions import Questions
from epro.studies.participants.doubtful_people import doubtful_change, doubtful_newcomer
from epro.studies.participants.doubts import Doubt
from epro.studies.participants.duplicates import Duplicate
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, is_randomised
from epro.studies.setup.instruments_used import instruments_of, titles
from epro.studies.staff.access import Access
from instruments.reasons import listed


class DetailsForm(forms.Form):
    def __init__(self, access: Access, data: Any, *, of_test: bool = False) -> None:
        super().__init__(data)
        self.access = access
        self.fields.update(detail_fields(access, of_test=of_test))
        self._texts = [name for name, field in self.fields.items() if isinstance(field, forms.CharField)]
        self._emptied: list[str] = []
        self._say_what_waits(access.study)
        self.randomised = is_randomised(access.study) and not of_test
        self.sites = list(access.sites())
        if len(self.sites) == 1:
            self.fields["site"].widget = forms.HiddenInput()

    def _say_what_waits(self, study: Study) -> None:
        instruments = instruments_of(study)
        for key in study.attributes.values_list("key", flat=True):
            if waiting := [each for each in instruments if key in each.attributes]:
                verb = "is" if len(waiting) == 1 else "are"
                self.fields[
                    key
                ].help_text = f"{titles(waiting)} {verb} held back until this is given. It can be added later."

    def full_clean(self) -> None:
        """Empties each detail that is the likes of `NA` before it is checked. One that was already stored stays."""
        typed, problems = self.data, {}
        checked: Any = copy(typed)
        self._emptied = []
        for name, field in self.fields.items():
            text = typed.get(name, "")
            if name in self._texts and text and text != self.initial.get(name):
                try:
                    if not without_no_value(field, text) and name != "code":
                        checked[name] = ""
                        self._emptied.append(f"{field.label} (“{text.strip()}”)")
                except forms.ValidationError as error:
                    problems[name] = error
        self.data = checked
        super().full_clean()
        self.data = typed
        for name, problem in problems.items():
            self.errors.pop(name, None)
            self.add_error(name, problem)

    @property
    def left_empty(self) -> str:
        """A sentence on the details that were taken to have no value, if any were."""
        return f"Left empty, as there was no value: {listed(self._emptied)}." if self._emptied else ""

    @cached_property
    def questions(self) -> Questions:
        if not self.is_valid():
            return Questions()
        given = self.cleaned_data
        who = [given.get(name) for name in ("code", "name", "email", "phone", "birth_date")]
        return Questions(self.data, self._doubts(), given | {"code": who})

    @property
    def lookalikes(self) -> list[Participant]:
        codes = {each.doubt.code for each in self.questions if isinstance(each.doubt, Duplicate)}
        return list(self.access.participants().filter(code__in=codes))

    def _doubts(self) -> list[Doubt]:
        raise NotImplementedError

    def clean(self) -> None:
        if self.data.get("arm") and self.randomised:
            raise forms.ValidationError(NO_CHOSEN_ARM)

    def clean_address(self) -> str:
        return str(self.cleaned_data["address"]).replace("\r\n", "\n")


class EnrolmentForm(DetailsForm):
    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(access, data)
        if self.sites:
            self.initial["start_date"] = timezone.localdate(timezone=ZoneInfo(self.sites[0].time_zone))

    def _doubts(self) -> list[Doubt]:
        if self.access.study.participants.filter(code=self.cleaned_data["code"]).exists():
            return []  # enrolling refuses it, whatever is ticked
        return doubtful_newcomer(self.access, self.cleaned_data)


class EditForm(DetailsForm):
    def __init__(self, access: Access, participant: Participant, data: Any) -> None:
        super().__init__(access, data, of_test=participant.is_test)
        self._participant = participant
        del self.fields["code"], self.fields["start_date"]
        self.fields["revision"] = forms.IntegerField(widget=forms.HiddenInput)
        self.fields["reason"] = forms.CharField(
            label="Reason for the change", max_length=1000, required=False, help_text="Kept in the audit trail."
        )
        self.initial = details_of(participant) | {"revision": participant.revision}

    def _doubts(self) -> list[Doubt]:
        return doubtful_change(self.access, self._participant, self.change()["details"])

    def change(self) -> dict[str, Any]:
        details = dict(self.cleaned_data)
        return {"revision": details.pop("revision"), "reason": details.pop("reason"), "details": details}
