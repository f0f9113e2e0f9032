"""The set-up's schedule forms as they edit the next amendment, and the forms that issue and adopt one."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, QueryDict

from epro.coordination.setup.pages import SetupForm
from epro.coordination.setup.schedule_forms import AssignmentsForm, DiariesForm, TimepointForm
from epro.studies.amending.gathered import Proposal, Timing
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Site, Timepoint
from epro.web.forms import ReasonForm
from instruments.definition import Instrument

STAND_IN = "I understand that patients will see stand-in wording"
UNDERSTOOD: dict[str, Any] = {
    "label": "I have read what this means for the answers already stored",
    "error_messages": {"required": "Tick this to go on, or go back and change the questionnaire."},
}


class _Gathering(SetupForm):
    """It carries a fingerprint of what it showed in place of the study's revision, so two people can gather at once."""

    kind: str

    def __init__(self, request: HttpRequest, proposal: Proposal, row: Timepoint | None = None) -> None:
        self.proposal = proposal
        super().__init__(request, proposal.study, row)
        self.fields.pop("accept_stand_in", None)  # it is asked on issuing
        self.fields["revision"] = forms.CharField(widget=forms.HiddenInput)
        self.initial["revision"] = proposal.seen(self.kind, row.key if row else "")

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        values["seen"] = values.pop("revision")
        return values


class AmendedTimingForm(_Gathering, TimepointForm):
    kind = "timing"

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        return {name: values[name] for name in ("key", "new", "seen")} | {"timing": Timing.model_validate(values)}


class AmendedAssignmentsForm(_Gathering, AssignmentsForm):
    kind = "gives"

    def on_offer(self) -> list[Instrument]:
        changed = self.proposal.new_versions
        return [changed[each.key].instrument if each.key in changed else each for each in super().on_offer()]

    def given(self) -> list[AssignmentDesign]:
        return self.proposal.gives(self.row.key)


class AmendedDiariesForm(_Gathering, DiariesForm):
    kind = "diaries"

    def prepare(self) -> None:
        super().prepare()
        self.initial["instruments"] = self.proposal.diaries


class SitesForm(forms.Form):
    """Which sites adopt an amendment. With only one to choose from, it does not ask."""

    def __init__(self, data: QueryDict | None, sites: Sequence[Site], **field: Any) -> None:
        super().__init__(data)
        self._sites = sites
        if len(sites) > 1:
            choices = [(site.key, site.name) for site in sites]
            self.fields["sites"] = forms.MultipleChoiceField(
                choices=choices, widget=forms.CheckboxSelectMultiple, **field
            )

    def chosen(self) -> list[Site]:
        return [site for site in self._sites if site.key in self.cleaned_data.get("sites", [site.key])]


class IssueForm(ReasonForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    number = forms.CharField(max_length=20, help_text="As your protocol or ethics approval has it.")
    adoption = forms.ChoiceField(label="When does it take effect?", widget=forms.RadioSelect)
    field_order = ["number", "reason"]

    def __init__(self, data: QueryDict | None, sites: Sequence[Site], initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial | ({} if len(sites) > 1 else {"adoption": "now"}))
        now, later = (
            ("Now, at every site", "Site by site, as each adopts it")
            if len(sites) > 1
            else ("Now", "Later, when you adopt it")
        )
        self.fields["adoption"].choices = [("now", now), ("later", later)]  # type: ignore[attr-defined]
