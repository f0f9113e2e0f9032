"""The forms for when a study asks, and what."""

from dataclasses import dataclass
from typing import Any

from django import forms

from epro.catalogue.versions import instrument_keys
from epro.coordination.setup.forms import option, tick_boxes
from epro.coordination.setup.pages import KeyedForm, SetupForm
from epro.studies.designs import AssignmentDesign
from epro.studies.language.wording_choice import is_on_stand_in
from epro.studies.models import Assignment, Study, Timepoint
from epro.studies.setup.grid import given_at
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.setup.own_forms import own_keys
from epro.studies.setup.readiness import baseline_warnings
from epro.studies.setup.study_versions import version_for
from epro.studies.setup.timepoints import MAX_VISITS, MAX_WINDOW_DAYS, MAX_YEARS
from instruments.definition import Instrument
from instruments.reasons import listed

MAX_COUNT = MAX_YEARS * 365


class TimepointForm(KeyedForm):
    name = forms.CharField(max_length=200, help_text="Such as Baseline or Month 6. Repeats are numbered for you.")
    offset = forms.IntegerField(
        label="Time after the start date", min_value=0, max_value=MAX_COUNT, help_text="0 is the start date itself."
    )
    unit = forms.ChoiceField(
        label="Counted in", choices=Timepoint.Unit.choices, widget=forms.RadioSelect, initial="days"
    )
    window_days = forms.IntegerField(label="Window, in days", min_value=0, max_value=MAX_WINDOW_DAYS, required=False)
    occurrences = forms.IntegerField(
        label="Number of visits",
        min_value=1,
        max_value=MAX_VISITS,
        initial=1,
        help_text=f"More than 1 repeats it. A participant can have up to {MAX_VISITS} visits, over {MAX_YEARS} years.",
    )
    interval = forms.IntegerField(
        label="Time between repeats", min_value=0, max_value=MAX_COUNT, required=False, help_text="In the same unit."
    )

    def prepare(self) -> None:
        self.initial["interval"] = self.initial.get("interval") or None
        self.fields[
            "window_days"
        ].help_text = (
            f"How long after the due date a patient can still start. Left empty, {self.study.default_window_days} days."
        )

    def clean_interval(self) -> int:
        return self.cleaned_data["interval"] or 0


def _library(study: Study) -> list[Instrument]:
    """Every instrument, with the study's own first."""
    own = instruments_of(study)
    keys = dict.fromkeys([*own_keys(study), *instrument_keys()])
    return own + [each for key in keys if (each := version_for(study.pk, key).instrument) not in own]


def _ask_about_stand_ins(form: SetupForm) -> None:
    if form.study.state != Study.State.DRAFT and not form.study.synthetic:
        form.fields["accept_stand_in"] = option(
            "I accept stand-in wording for the instruments that I am adding",
            "Needed only for one that is new to the study and marked as stand-in.",
        )


class DiariesForm(SetupForm):
    def prepare(self) -> None:
        own = set(own_keys(self.study))
        choices = {
            each.key: each.title
            + (f" (the study’s own, {each.key})" if each.key in own else "")
            + (" (stand-in wording)" if is_on_stand_in(each, self.study) else "")
            for each in _library(self.study)
        }
        self.fields["instruments"] = tick_boxes("Offer as a diary", choices)
        self.initial["instruments"] = [diary.instrument for diary in self.study.diaries.filter(until=None)]
        _ask_about_stand_ins(self)


@dataclass(frozen=True)
class Row:
    """One instrument's table of tick boxes: a line for all of it and for each part, a column for each audience."""

    instrument: Instrument
    lines: list[tuple[str, list[forms.BoundField]]]
    order: forms.BoundField
    shown: bool
    warning: str = ""
    """The warning that the timepoint, as it is saved, asks a baseline part again."""
    study: Study | None = None
    completed_by: forms.BoundField | None = None

    @property
    def is_own(self) -> bool:
        return self.study is not None and self.instrument.key in own_keys(self.study)

    @property
    def baseline_parts(self) -> str:
        """The titles of the parts that later visits are scored with. It is empty if nothing follows them."""
        parts = self.instrument.parts
        once = [f"‘{part.title or part.id}’" for part in parts if part.baseline]
        return listed(once) if len(once) < len(parts) else ""

    @property
    def stand_in(self) -> bool:
        return is_on_stand_in(self.instrument, self.study)


class AssignmentsForm(SetupForm):
    """The form for what a timepoint gives.

    A tick box is named `instrument:part:arm`. An empty part is the whole instrument, and an empty arm everyone.
    """

    def prepare(self) -> None:
        self.instruments = self.on_offer()
        self.in_study = instruments_of(self.study)
        self.audiences = {"": "Everyone"} | {arm.key: f"Only {arm.name}" for arm in self.study.arms.all()}
        for instrument in self.instruments:
            for part, title in self._lines(instrument).items():
                for arm, audience in self.audiences.items():
                    box = option(f"{instrument.short_title}, {title}, {audience}")
                    box.widget.attrs["aria-label"] = box.label
                    self.fields[f"{instrument.key}:{part}:{arm}"] = box
            self.fields[f"{instrument.key}:order"] = forms.IntegerField(
                label=f"Place of {instrument.short_title} in the order", min_value=1, max_value=99, required=False
            )
            self.fields[f"{instrument.key}:by"] = forms.ChoiceField(
                label=f"Who completes {instrument.short_title}",
                choices=Assignment.CompletedBy.choices,
                required=False,
                help_text="Patients never see a form that staff complete, and it does not keep their visit open.",
            )
        given = self.given()
        self.initial.update({f"{each.instrument}:by": each.completed_by for each in given})
        self.initial.update(
            {f"{each.instrument}:{part}:{each.arm or ''}": True for each in given for part in each.parts or [""]}
        )
        keys = dict.fromkeys(each.instrument for each in given)
        self.initial.update({f"{key}:order": place for place, key in enumerate(keys, 1)})
        _ask_about_stand_ins(self)

    def on_offer(self) -> list[Instrument]:
        return _library(self.study)

    def given(self) -> list[AssignmentDesign]:
        return given_at(self.row)

    @staticmethod
    def _lines(instrument: Instrument) -> dict[str, str]:
        parts = instrument.parts if len(instrument.parts) > 1 else ()
        return {"": "All of it"} | {part.id: part.title or part.id for part in parts}

    def rows(self) -> list[Row]:
        rows = []
        for instrument in self.instruments:
            lines = [
                (title, [self[f"{instrument.key}:{part}:{arm}"] for arm in self.audiences])
                for part, title in self._lines(instrument).items()
            ]
            ticked = any(box.value() for _, boxes in lines for box in boxes)
            shown = ticked or any(each.key == instrument.key for each in self.in_study)
            warning = baseline_warnings(self.study, instrument).get(self.row, "") if self.row.pk else ""
            order, by = self[f"{instrument.key}:order"], self[f"{instrument.key}:by"]
            rows.append(Row(instrument, lines, order, shown, warning, self.study, by))
        return rows

    def clean(self) -> None:
        values, self.gives = self.cleaned_data, list[AssignmentDesign]()
        for instrument in sorted(self.instruments, key=lambda each: values.get(f"{each.key}:order") or 100):
            for arm in self.audiences:
                ticked = [part for part in self._lines(instrument) if values[f"{instrument.key}:{part}:{arm}"]]
                parts = [part for part in ticked if part]
                if parts and "" in ticked:
                    self.add_error(None, f"{instrument.short_title}: tick ‘All of it’ or some of its parts, not both.")
                elif ticked:
                    by = values.get(f"{instrument.key}:by", "")
                    self.gives.append(
                        AssignmentDesign(instrument=instrument.key, parts=parts, arm=arm or None, completed_by=by)
                    )

    def arguments(self) -> dict[str, Any]:
        values = {name: value for name, value in self.cleaned_data.items() if ":" not in name}
        return values | {"key": self.row.key, "gives": self.gives}
