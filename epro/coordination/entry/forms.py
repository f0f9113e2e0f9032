import hashlib
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.http import QueryDict
from django.template.defaultfilters import pluralize

from epro.catalogue.languages import language_name
from epro.coordination.entry.cells import Cell, as_typed, read_cells
from epro.coordination.entry.layout import Layout
from epro.documents.pdf import Paper
from epro.responses.entry.agenda import questionnaires_at
from epro.responses.entry.doubtful_dates import AnotherVisit, doubtful_date
from epro.responses.models import Response
from epro.studies.models import Visit
from epro.studies.participants.doubt_questions import Questions
from epro.studies.participants.doubts import Doubt, Grade
from epro.web.forms import DateField, ReasonForm, RevisionForm
from instruments.definition import Instrument
from instruments.reasons import listed


def cell_name(item_id: str) -> str:
    """The name of an item's field, which has a prefix because a questionnaire may have an item called `reason`."""
    return f"item-{item_id}"


class SheetForm(RevisionForm, ReasonForm):
    """The form for a whole questionnaire. `response` is a new, unsaved one, a draft to replace, or one to correct."""

    completed_on = DateField(label="Date on the paper")

    def __init__(self, response: Response, data: QueryDict | None) -> None:
        super().__init__(data, initial={"revision": response.revision if response.pk else 0})
        self.response, self.layout = response, Layout.of(response)
        self.fields["completed_on"].widget.attrs["max"] = response.participant.today().isoformat()
        self.fields["reason"].widget = forms.TextInput({"maxlength": 1000})
        if not response.pk:
            del self.fields["reason"]
        elif response.is_submitted:
            self.fields["completed_on"].label = "Date completed"
            self.initial["completed_on"] = response.completed_on
        stored = response.answers if response.is_submitted else {}
        for key, number in self.layout.cells.items():
            self.fields[cell_name(key)] = forms.Field(
                label=f"Question {number}",
                required=False,
                initial=as_typed(stored.get(key), response.definition.items[key]),
            )
        self.order_fields(["completed_on", *map(cell_name, self.layout.cells)])
        self.typed = {key: self[cell_name(key)].value() or "" for key in self.layout.cells}
        self.cells: dict[str, Cell] = read_cells(response, self.typed, self._typed_date())

    @property
    def answers(self) -> dict[str, Any]:
        return {key: cell.value for key, cell in self.cells.items() if not cell.skipped}

    @property
    def warned(self) -> str:
        """A digest of the cells' warnings. The page posts it back, to say which ones it showed."""
        shown = self.cells if self.is_bound or self.response.is_submitted else {}
        warnings = [(key, cell.echo) for key, cell in shown.items() if cell.doubted]
        return hashlib.sha256(repr(warnings).encode()).hexdigest()

    @property
    def date_in_words(self) -> str:
        """The typed date in words: a browser's date box may put the month first, and a wrong year is easily missed."""
        day, visit = self._typed_date(), self.response.visit
        if day is None:
            return ""
        if self.date_doubts:
            return self.date_doubts[0].message
        outside = visit is not None and not visit.due_on <= day <= visit.closes_on
        return f"{day.day} {day:%B %Y}{' is outside the window' if outside else ''}."

    @cached_property
    def date_doubts(self) -> list[Doubt]:
        """The doubts about the typed date. A correction that leaves the date alone has none."""
        day, response = self._typed_date(), self.response
        if day is None or day == response.completed_on or day > response.participant.today():
            return []
        return doubtful_date(response.participant, day, response.visit, response.instrument)

    @cached_property
    def questions(self) -> Questions:
        return Questions(self.data, self.date_doubts)

    @cached_property
    def other_visit(self) -> Visit | None:
        """The visit that the date suggests, if it asks the same questions and has yet to have their answers."""
        own = self.response
        for visit in (doubt.visit for doubt in self.date_doubts if isinstance(doubt, AnotherVisit)):
            for each in questionnaires_at(visit, visit.responses.with_definition()):
                same = (each.version.pk, list(each.parts)) == (own.version_id, list(own.parts))
                if same and not (own.is_submitted or each.held_back or (each.response and each.response.is_submitted)):
                    return visit
        return None

    @property
    def confirmed(self) -> list[Doubt]:
        """For the trail: the ticked doubts, and each newly typed answer that was kept after a warning."""
        stored = self.response.answers if self.response.is_submitted else {}
        return self.questions.confirmed + [
            Doubt(Grade.UNLIKELY, "unusual_answer", key, f"The answer to {key} was to be checked against the paper.")
            for key, cell in self.cells.items()
            if cell.doubted and (key not in stored or self.typed[key] != self.fields[cell_name(key)].initial)
        ]

    def is_ready(self) -> bool:
        """Whether it is valid, and each doubt about it has been confirmed."""
        return self.is_valid() and self.questions.settled

    def clean_completed_on(self) -> date:
        day: date = self.cleaned_data["completed_on"]
        if day != self.response.completed_on and day > self.response.participant.today():
            raise forms.ValidationError("The date cannot be in the future.")
        return day

    def clean(self) -> None:
        for key, cell in self.cells.items():
            if cell.error:
                self.add_error(cell_name(key), cell.error)
        if not self.response.is_submitted and not any(text.strip() for text in self.typed.values()):
            self.add_error(None, "No answers were typed. If the paper is blank, mark the visit as missed instead.")
        # A quick typist, or one with no JavaScript, has not seen a new warning.
        doubted = [self.layout.cells[key] for key, cell in self.cells.items() if cell.doubted]
        if doubted and not self.errors and self.data.get("warned", self.warned) != self.warned:
            where = f"question{pluralize(len(doubted))} {listed(doubted)}"
            self.add_error(None, f"Nothing is saved yet. Check the paper at {where}. If it agrees, save again.")

    def _typed_date(self) -> date | None:
        try:
            day: date = self.fields["completed_on"].clean(self["completed_on"].value())
        except forms.ValidationError:
            return None
        return day


class FinaliseForm(RevisionForm, ReasonForm):
    pass


class PaperSizeForm(forms.Form):
    paper = forms.TypedChoiceField(
        label="Paper size",
        choices=[(Paper.A4.value, "A4"), (Paper.LETTER.value, "US Letter")],
        coerce=Paper,
        initial=Paper.A4.value,
        widget=forms.RadioSelect,
    )


class BlankForm(PaperSizeForm):
    """The form that asks what to print of an instrument."""

    def __init__(self, instrument: Instrument, languages: list[str], data: QueryDict | None) -> None:
        super().__init__(data)
        self.languages = languages
        if len(languages) > 1:
            choices = [(code, language_name(code)) for code in languages]
            self.fields["language"] = forms.ChoiceField(choices=choices, initial=languages[0], widget=forms.RadioSelect)
        if len(instrument.parts) > 1:
            self.fields["parts"] = forms.MultipleChoiceField(
                choices=[(part.id, part.title or part.id) for part in instrument.parts],
                initial=[part.id for part in instrument.parts],
                widget=forms.CheckboxSelectMultiple,
                error_messages={"required": "Tick at least one part."},
            )
        if instrument.follow_up_introduction or instrument.follow_up_reminder:
            self.fields["follow_up"] = forms.BooleanField(label="Use the follow-up’s instructions", required=False)

    def clean(self) -> None:
        if not self.languages:
            self.add_error(None, "The wording pack does not cover the current version. Upload it again first.")
        elif "language" not in self.fields:
            self.cleaned_data["language"] = self.languages[0]
