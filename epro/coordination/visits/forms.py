from typing import Any

from django import forms

from epro.studies.models import Participant
from epro.studies.schedule.visits import LONGEST_MISSED_REASON, timepoints_for
from epro.web.forms import DateField, ReasonForm, RevisionForm


class MissedForm(RevisionForm):
    reason = forms.CharField(max_length=LONGEST_MISSED_REASON, help_text="Such as “in hospital” or “no reply”.")


class ReopenForm(RevisionForm, ReasonForm):
    until = DateField(label="Open until", help_text="The last day on which it can be started.")
    field_order = ["until"]


class WindowForm(RevisionForm, ReasonForm):
    due_on = DateField(label="Due on")
    closes_on = DateField(label="Open until", help_text="The last day on which it can be started.")
    field_order = ["timepoint", "due_on", "closes_on"]


class UnscheduledForm(WindowForm):
    def __init__(self, participant: Participant, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        timepoints = {str(each.pk): each for each in timepoints_for(participant)}
        self.fields["timepoint"] = forms.TypedChoiceField(
            label="Ask the questionnaires of",
            choices=[(pk, each.name) for pk, each in timepoints.items()],
            coerce=timepoints.__getitem__,
        )
        self.order_fields(self.field_order)


class StartDateForm(RevisionForm, ReasonForm):
    start_date = DateField()
    field_order = ["start_date"]
