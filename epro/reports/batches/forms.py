import re
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from epro.documents.pdf import Paper
from epro.reports.batches.printing import MOST, MOST_WITH_ANSWERS
from epro.responses.models import Response
from epro.studies.models import Participant, Site
from epro.studies.schedule.removed_visits import removed
from epro.studies.staff.access import Access
from epro.web.forms import DateField


class DayForm(forms.Form):
    day = DateField(label="Date")
    site = forms.ModelChoiceField(Site.objects.none(), required=False, empty_label="All my sites")
    codes = forms.CharField(label="Also these codes", required=False, max_length=2000)

    def __init__(self, data: dict[str, Any], access: Access) -> None:
        super().__init__(data)
        self.access = access
        self.fields["site"].queryset = access.sites()  # type: ignore[attr-defined]

    def clean_codes(self) -> list[str]:
        """The codes that were typed. A code may have a space in it, so only commas and semicolons part them."""
        codes = [code for each in re.split("[,;]", self.cleaned_data["codes"]) if (code := each.strip())]
        if len(codes) > MOST:
            raise forms.ValidationError(f"Give at most {MOST} codes.")
        known = set(self.access.readable_participants().filter(code__in=codes).values_list("code", flat=True))
        if unknown := [code for code in codes if code not in known]:
            raise forms.ValidationError(f"Not found: {', '.join(unknown)}. Put a comma between codes.")
        return codes

    def participants(self) -> QuerySet[Participant]:
        day: date = self.cleaned_data["day"]
        wanted = self.access.visits().unfinished().exclude(removed())
        due = wanted.filter(due_on=day, participant__status=Participant.Status.ACTIVE)
        completed = Response.objects.filter(visit__study=self.access.study, completed_on=day)
        kept = self.access.visits().filter(due_on=day, state="complete")
        that_day = Q()
        for rows in (due, kept, completed):
            that_day |= Q(pk__in=rows.values("participant_id"))
        if site := self.cleaned_data["site"]:
            that_day &= Q(site=site)
        found = self.access.readable_participants().filter(that_day | Q(code__in=self.cleaned_data["codes"]))
        return found.select_related("site", "contact").order_by("code")


class PrintForm(forms.Form):
    participant = forms.ModelMultipleChoiceField(
        Participant.objects.none(),
        error_messages={
            "required": "Tick at least one participant.",
            "invalid_choice": "One of these participants is not at your sites, or withdrew their data.",
        },
    )
    paper = forms.ChoiceField(choices=[(Paper.A4, "A4"), (Paper.LETTER, "US Letter")], widget=forms.RadioSelect)
    answers = forms.BooleanField(
        label="Add every answer",
        required=False,
        help_text=f"Several more pages each, for up to {MOST_WITH_ANSWERS} participants.",
    )

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data, initial={"paper": Paper.A4})
        self.fields["participant"].queryset = access.readable_participants()  # type: ignore[attr-defined]
