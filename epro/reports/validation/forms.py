"""The analyst's choices. A question that the study gives no answer to is not asked."""

from typing import Any

from django import forms
from django.http import QueryDict

from epro.documents.pdf import Paper
from epro.reports.validation.plans import LISTS, MOST_VARIABLES, Options
from epro.studies.designs import AnalysisPlan

FIRST = ("main", "follow_up")
# The rest of the form, by the heading that opens each part.
PARTS = {
    "Known groups": ("groups",),
    "Comparison measures": ("measures",),
    "Characteristics": ("arm", "characteristics", "covariates"),
    "Anchor and stable patients": (
        "anchor",
        "stable_levels",
        "stable_from",
        "stable_to",
        "anchor_is_change",
        "retest_without_anchor",
    ),
    "Other choices": ("only", "leave_out_incomplete", "version", "compare_with", "overall", "components", "paper"),
}
BLANKS = {"only": "Everyone", "overall": "The global score, if there is one"}


def _one(label: str, help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, help_text=help_text, required=False)


def _several(label: str, help_text: str = "") -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple
    return forms.MultipleChoiceField(label=label, help_text=help_text, required=False, widget=widget)


class PlanForm(forms.Form):
    main = forms.ChoiceField(label="Main timepoint", help_text="For the items, reliability, structure and validity.")
    follow_up = _one("Follow-up", "For retest and responsiveness.")
    groups = _several("Compare the scores between", "A number with many values is cut into thirds.")
    measures = _several("Correlate the scores with")
    arm = _one("Split by", "For the table of characteristics, and for change adjusted for baseline.")
    characteristics = _several("Describe the sample by", "Bands are regressed on each of these too.")
    covariates = _several("Adjust the regressions for")
    anchor = _one("Anchor", "What tells, at the follow-up, who has changed.")
    stable_levels = _several("Stable means")
    stable_from = forms.FloatField(label="If the anchor is a number, stable is from", required=False)
    stable_to = forms.FloatField(label="and up to", required=False)
    anchor_is_change = forms.BooleanField(label="Use that number's change since the main timepoint", required=False)
    retest_without_anchor = forms.BooleanField(label="With no anchor, take everyone to be stable", required=False)
    only = _one("Participants")
    leave_out_incomplete = forms.BooleanField(
        label="Leave out questionnaires with 70% or more of their answers missing", required=False
    )
    version = forms.TypedChoiceField(
        coerce=int, empty_value=None, required=False, help_text="Versions that differ only in their words are pooled."
    )
    compare_with = _one("Compare with the other form")
    overall = _one("Score to regress on the others")
    components = forms.IntegerField(
        label="Components to rotate",
        min_value=1,
        max_value=20,
        required=False,
        help_text="If blank, those with an eigenvalue over 1.",
    )
    paper = forms.ChoiceField(choices=[(Paper.A4, "A4"), (Paper.LETTER, "US Letter")], widget=forms.RadioSelect)

    def __init__(self, data: QueryDict | None, options: Options, plan: AnalysisPlan, paper: str = Paper.A4) -> None:
        self.options = options
        anchor = options.variables.get(plan.anchor if data is None else data.get("anchor", ""))
        # A tick names its anchor, so that it cannot pass for the same code of another.
        levels = {f"{anchor.key}={level}": label for level, label in anchor.levels.items()} if anchor else {}
        ticked = [f"{plan.anchor}={level}" for level in plan.stable_levels]
        if data is not None:
            data = data.copy()
            data.setlist("stable_levels", [each for each in data.getlist("stable_levels") if each in levels])
        super().__init__(data, initial=plan.model_dump() | {"paper": paper, "stable_levels": ticked})
        versions = {str(n): f"Version {n}" for n in options.versions} if len(options.versions) > 1 else {}
        for name, offered in (options.offered | {"stable_levels": levels, "version": versions}).items():
            field: Any = self.fields[name]
            blank = "The latest" if name == "version" else BLANKS.get(name, "None")
            several = isinstance(field, forms.MultipleChoiceField)
            field.choices = [*([] if several or field.required else [("", blank)]), *offered.items()]
            if not offered:
                del self.fields[name]
        if "anchor" not in self.fields:
            for name in PARTS["Anchor and stable patients"]:
                self.fields.pop(name, None)

    def clean(self) -> None:
        chosen = self.cleaned_data
        visits = list(self.options.timepoints)
        main, follow_up = chosen.get("main"), chosen.get("follow_up")
        if main and follow_up and visits.index(follow_up) <= visits.index(main):
            self.add_error("follow_up", "Choose a follow-up that comes after the main timepoint, or none.")
        elif chosen.get("anchor") and not follow_up:
            self.add_error("anchor", "An anchor needs a follow-up. Choose a follow-up, or no anchor.")
        if "stable_levels" in self.fields and not chosen.get("stable_levels"):
            self.add_error("stable_levels", "Tick which of these count as stable.")
        if (chosen.get("stable_from") or 0) > (chosen.get("stable_to") or 0):
            self.add_error("stable_to", "The range must not end below where it starts.")
        for name in LISTS:
            if len(chosen.get(name, ())) > MOST_VARIABLES:
                self.add_error(name, f"Tick {MOST_VARIABLES} at most.")

    def plan(self) -> AnalysisPlan:
        chosen = {name: value for name, value in self.cleaned_data.items() if value is not None and name != "paper"}
        chosen["stable_levels"] = [each.partition("=")[2] for each in chosen.get("stable_levels", ())]
        return AnalysisPlan(instrument=self.options.instrument.key, **chosen)

    def first(self) -> list[forms.BoundField]:
        return [self[name] for name in FIRST if name in self.fields]

    def parts(self) -> list[dict[str, object]]:
        """The form's parts. Each says what is chosen in it, so that it need not be opened."""
        parts = ((title, [self[name] for name in names if name in self.fields]) for title, names in PARTS.items())
        return [
            {
                "title": title,
                "fields": fields,
                "open": any(field.errors for field in fields),
                "chosen": "; ".join(dict.fromkeys(label for field in fields for label in _chosen(field))) or "None",
            }
            for title, fields in parts
            if fields
        ]


def _chosen(field: forms.BoundField) -> list[str]:
    value = field.value()
    if isinstance(field.field, forms.BooleanField):
        return [str(field.label)] if value else []
    values = [*map(str, value)] if isinstance(value, list) else [str(value)]
    return [label for key, label in getattr(field.field, "choices", ()) if key and key in values]
