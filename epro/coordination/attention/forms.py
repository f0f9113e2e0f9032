"""The form for one score's or question's attention rule."""

from typing import Any

from django import forms

from epro.coordination.attention.presenters import Line
from epro.coordination.setup.forms import tick_boxes
from epro.coordination.setup.pages import SetupForm
from epro.errors import Refused
from epro.responses.timeline.study_rules import check_attention_rule
from instruments.attention import TESTS, Level
from instruments.attention_texts import error_text
from instruments.measures import Measure
from instruments.numbers import latin_digits, written
from instruments.tables.numbers import read_number
from instruments.tables.problems import CellError

_TEST_LABELS = {"at_least": "At or above", "over": "Above", "at_most": "At or below", "under": "Below"}


class _NumberField(forms.CharField):
    """A number with a decimal point or a decimal comma. It has no numeric keypad, as some lack a minus sign."""

    def __init__(self, label: str, help_text: str) -> None:
        widget = forms.TextInput({"class": "short"})
        super().__init__(label=label, help_text=help_text, required=False, max_length=40, widget=widget)

    def clean(self, value: Any) -> float | None:
        text = super().clean(value)
        try:
            return read_number(latin_digits(text)) if text else None
        except CellError as error:
            raise forms.ValidationError(str(error)) from None


class AttentionRuleForm(SetupForm):
    """The form has only the fields, and the levels, that the score or question can take."""

    row: Line

    def prepare(self) -> None:
        measure, original = self.row.measure, self.row.original
        rule = measure.rule
        if measure.item and measure.numbers is not None:
            labels = {str(option.code): option.label for option in measure.item.options}
            self.fields["answers"] = tick_boxes("Concerning answers", labels, "With none ticked, no answer is.")
            self.initial["answers"] = [str(code) for code in rule.answers]
        else:
            tests = [(test, _TEST_LABELS[test]) for test in TESTS if original.better in (None, Level(test, 0).better)]
            self.fields["test"] = forms.ChoiceField(
                label="Concerning level", choices=[("", "No level"), *tests], required=False
            )
            self.fields["edge"] = _NumberField("Number for that level", _scale_text(original))
            if rule.level:
                self.initial.update(test=rule.level.test, edge=written(rule.level.edge))
        if not rule.is_change and measure.numbers != {}:
            self.fields["least_change"] = _NumberField("Least change that counts", _change_help(original))
            if measure.least_change and not measure.uses_error:
                self.initial["least_change"] = written(measure.least_change)

    def clean(self) -> None:
        if self.errors:
            return
        test, edge = self.cleaned_data.get("test"), self.cleaned_data.get("edge")
        if test and edge is None:
            self.add_error("edge", "Give a number, or choose “No level”.")
        elif not test and edge is not None and "edge" in self.changed_data:
            self.add_error("test", "Choose which side of the number is concerning, or empty the number.")
        else:
            self._check()

    def arguments(self) -> dict[str, Any]:
        return self._rule() | {"revision": self.cleaned_data["revision"]}

    def _rule(self) -> dict[str, Any]:
        values, item = self.cleaned_data, self.row.measure.item
        return {
            "level": Level(values["test"], values["edge"]) if values.get("test") else None,
            "answers": [item.codes[code] for code in values.get("answers", ())] if item else [],
            "least_change": values.get("least_change"),
        }

    def _check(self) -> None:
        """Checks the rule without its least change and then with it, so that a fault is shown at its own field."""
        rule, first = self._rule(), "answers" if "answers" in self.fields else "edge"
        for field, part in ((first, rule | {"least_change": None}), ("least_change", rule)):
            try:
                check_attention_rule(self.row.original, **part)
            except Refused as refusal:
                self.add_error(field, str(refusal))
                return


def _scale_text(measure: Measure) -> str:
    ends = [written(end).replace("-", "−") for end in measure.ends or ()]
    sentences = [f"The scale runs from {ends[0]} to {ends[1]}."] if ends else []
    return " ".join([*sentences, f"{measure.better.capitalize()} is better." if measure.better else ""]).strip()


def _change_help(measure: Measure) -> str:
    sentences = ["A change for the worse of this much or more, since the first or the previous result."]
    if measure.numbers:
        numbers, item = measure.numbers, measure.instrument.items[measure.id]
        ends = min(numbers, key=numbers.__getitem__), max(numbers, key=numbers.__getitem__)
        low, high = (f"{written(numbers[code])} (“{item.describe(code)}”)" for code in ends)
        sentences.append(f"The answers count from {low} to {high}.")
    if measure.rule.needs_worse_band:
        sentences.append("It must also be into a worse band.")
    if measure.better is None:
        sentences.append("Set what is concerning too, as that says which way is worse.")
    if measure.error is None:
        return " ".join([*sentences, "Left empty, no change counts."])
    known = f"Left empty, a change of more than {error_text(measure.error)}, the measurement error, counts."
    return " ".join([*sentences, known, "You can put your own number in its place, but cannot switch it off."])
