from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone

from epro.forms import DateField
from epro.studies.access import Access
from epro.studies.enrolment import Enrolment


class EnrolmentForm(forms.Form):
    code = forms.CharField(max_length=64, help_text="The participant's number in the study.")
    start_date = DateField(help_text="Visits are counted from this date.")

    def __init__(self, access: Access, data: Any) -> None:
        super().__init__(data)
        self.sites = access.sites()
        self.attributes = list(access.study.attributes.all())
        if self.sites:
            self.initial["start_date"] = timezone.localdate(timezone=ZoneInfo(self.sites[0].time_zone))
        if len(self.sites) != 1:
            self.fields["site"] = forms.ModelChoiceField(self.sites, to_field_name="key", empty_label="Choose a site")
        if arms := access.study.arms.all():
            self.fields["arm"] = forms.ModelChoiceField(arms, to_field_name="key", required=False, empty_label="None")
        for attribute in self.attributes:
            choices = [("", "Not known"), *((choice, choice) for choice in attribute.choices)]
            self.fields[attribute.key] = (
                forms.ChoiceField(label=attribute.label, choices=choices, required=False)
                if attribute.choices
                else forms.CharField(label=attribute.label, max_length=200, required=False)
            )
        self.fields["name"] = forms.CharField(max_length=200, required=False)
        self.fields["email"] = forms.EmailField(label="Email address", max_length=254, required=False)
        self.fields["phone"] = forms.CharField(max_length=50, required=False)

    def enrolment(self) -> Enrolment:
        values = dict(self.cleaned_data)
        values.setdefault("site", self.sites[0])
        return Enrolment(attributes={each.key: values.pop(each.key) for each in self.attributes}, **values)
