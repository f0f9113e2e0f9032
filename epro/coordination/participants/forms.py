from typing import Any

from django import forms

from epro.studies.models import Participant
from epro.web.forms import DateField, ReasonForm, RevisionForm

Status = Participant.Status
REMOVED = "withdrawn_with_data"


class StatusForm(RevisionForm, ReasonForm):
    """The form for a participant's status. Each of the two withdrawals is a choice, so fields cannot disagree."""

    status = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            (Status.ACTIVE, "Active"),
            (Status.WITHDRAWN, "Withdrawn: keep the data given so far"),
            (REMOVED, "Withdrawn: remove their data from exports and analyses"),
            (Status.LOST, "Lost to follow-up"),
            (Status.DIED, "Died"),
        ],
    )
    on = DateField(label="Date", required=False, help_text="When they withdrew, were lost or died. Today if empty.")
    field_order = ["status", "on", "reason"]

    def __init__(self, participant: Participant, data: Any) -> None:
        removed = participant.data_withdrawn and participant.status == Status.WITHDRAWN
        super().__init__(data, initial={"revision": participant.revision})
        self.initial["status"] = REMOVED if removed else participant.status
        self.was_withdrawn_on = participant.status_on if participant.status == Status.WITHDRAWN else None
        if self.was_withdrawn_on:
            self.fields["on"].help_text = "Leave it empty to keep the date of withdrawal. For another status, today."

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["remove_data"] = data.get("status") == REMOVED
        if data["remove_data"]:
            data["status"] = Status.WITHDRAWN
        if data.get("status") == Status.WITHDRAWN:
            data["on"] = data.get("on") or self.was_withdrawn_on
        return data
