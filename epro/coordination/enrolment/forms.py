from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from epro.studies.models import Participant, Study
from epro.studies.participants.detail_fields import detail_fields
from epro.studies.participants.details import details_of
from epro.studies.participants.randomisation import NO_CHOSEN_ARM, is_randomised
from epro.studies.setup.instruments_used import instruments_of, titles
from epro.studies.staff.access import Access


class DetailsForm(forms.Form):
    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.fields.update(detail_fields(access))
        self._say_what_waits(access.study)
        self.randomised = is_randomised(access.study)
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


class EditForm(DetailsForm):
    def __init__(self, access: Access, participant: Participant, data: Any) -> None:
        super().__init__(access, data)
        del self.fields["code"], self.fields["start_date"]
        self.fields["revision"] = forms.IntegerField(widget=forms.HiddenInput)
        self.fields["reason"] = forms.CharField(
            label="Reason for the change", max_length=1000, required=False, help_text="Kept in the audit trail."
        )
        self.initial = details_of(participant) | {"revision": participant.revision}

    def change(self) -> dict[str, Any]:
        details = dict(self.cleaned_data)
        return {"revision": details.pop("revision"), "reason": details.pop("reason"), "details": details}
