"""The forms for a study's details, sites, arms, attributes and randomisation."""

import re
from typing import Any

from django import forms
from django.conf import settings

from epro.accounts.models import User
from epro.coordination.setup.pages import KeyedForm, SetupForm
from epro.studies.models import Randomisation, Text
from epro.studies.setup.arms import possible_strata
from epro.studies.setup.readiness import has_safety_rule
from epro.studies.setup.sites import MAX_STEPS, time_zones
from epro.studies.staff.members import clinicians_at

SITE_TEXTS = {
    Text.Kind.URGENT_HELP: "Shown at once if an answer suggests a risk. Say whom to ring, at any hour.",
    Text.Kind.READING: "Shown before the first question. Say whether anyone reads the answers, and how soon.",
}


def option(label: str, help_text: str = "") -> forms.BooleanField:
    return forms.BooleanField(label=label, help_text=help_text, required=False)


def tick_boxes(label: str, choices: dict[str, str], help_text: str = "") -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=list(choices.items()),
        help_text=help_text,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        choices=lambda: [("", "Choose a time zone"), *((zone, zone.replace("_", " ")) for zone in time_zones())],
        help_text="Visits and messages follow this clock, unless a participant has their own.",
    )


def organisation_field() -> forms.CharField:
    return forms.CharField(max_length=200, help_text="Patients are told that this is who is asking.")


class StaffField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: User) -> str:
        return f"{obj.name} ({obj.email})"


class DetailsForm(SetupForm):
    name = forms.CharField(max_length=200)
    organisation = organisation_field()
    section_per_page = option("Show a section on each page", "Otherwise patients see one question at a time.")
    requires_consent = option("Ask for consent before the first question", "Consent can also be recorded from paper.")
    asks_birth_date = option(
        "Ask patients for their date of birth when they open their link",
        "Anyone with no date of birth recorded is let in by the link alone.",
    )
    show_results = option("Show patients their own results", "Seeing a score can influence later answers.")
    hide_arms = option("Hide arms from clinicians", "Only where every arm has the same instruments and schedule.")


class SiteForm(KeyedForm):
    name = forms.CharField(max_length=200)
    time_zone = time_zone_field()
    contact = forms.CharField(
        max_length=300, required=False, help_text="Whom patients can ask about the study, and how."
    )

    def prepare(self) -> None:
        clinicians = clinicians_at(self.study, self.row)
        for name, help_text in (
            ("alert_recipient", "One of the team's clinicians who covers this site."),
            ("alert_deputy", "Also told if an alert is not acknowledged."),
        ):
            self.fields[name] = StaffField(clinicians, required=False, empty_label="Nobody", help_text=help_text)
            self.initial[name] = getattr(self.row, name, None)
        if has_safety_rule(self.study):
            self.fields["alert_steps"] = forms.CharField(
                label="Steps for staff after a safety alert",
                help_text="Shown on the alert's page, and never to patients. Say what to do if nobody answers.",
                max_length=MAX_STEPS,
                required=False,
                widget=forms.Textarea({"rows": 4}),
            )
            self.initial["alert_steps"] = getattr(self.row, "alert_steps", "")
        for code, language in settings.LANGUAGES:
            for kind, help_text in SITE_TEXTS.items():
                self.fields[f"{kind}_{code}"] = forms.CharField(
                    label=f"{kind.label}, in {language}",
                    help_text=help_text if code == "en" else "",
                    max_length=5000,
                    required=False,
                    widget=forms.Textarea({"rows": 3, "lang": code, "dir": "auto"}),
                )
        if self.row:
            self.initial.update({f"{text.kind}_{text.language}": text.body for text in self.row.texts.all()})

    def languages(self) -> list[tuple[str, list[forms.BoundField], bool]]:
        """Each language's fields, and whether they are shown without asking."""
        groups = [(code, name, [self[f"{kind}_{code}"] for kind in SITE_TEXTS]) for code, name in settings.LANGUAGES]
        return [(name, fields, code == "en" or any(each.value() for each in fields)) for code, name, fields in groups]

    def other_fields(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith(tuple(SITE_TEXTS))]

    def arguments(self) -> dict[str, Any]:
        values = super().arguments()
        texts = {(kind, code): values.pop(f"{kind}_{code}") for code, _ in settings.LANGUAGES for kind in SITE_TEXTS}
        return values | {"texts": texts}


class ArmForm(KeyedForm):
    name = forms.CharField(max_length=200)


class AttributeForm(KeyedForm):
    named_by = "label"
    label = forms.CharField(max_length=200)
    choices = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 5}),
        help_text="One on each line. With none, any text is allowed.",
    )
    identifying = option("It could identify the participant", "Then it is kept like a name: analysts never see it.")

    def prepare(self) -> None:
        self.initial["choices"] = "\n".join(self.initial.get("choices", ()))

    def clean_choices(self) -> list[str]:
        return [line.strip() for line in self.cleaned_data["choices"].splitlines() if line.strip()]


class RandomisationForm(SetupForm):
    randomised = option("Randomise participants as they are enrolled")
    block_sizes = forms.CharField(
        max_length=100,
        required=False,
        help_text="Multiples of the number of arms. Two or more sizes make the next arm harder to guess.",
    )

    def prepare(self) -> None:
        help_text = "The site, and any attribute that has choices and is not identifying."
        self.fields["strata"] = tick_boxes("Stratify by", possible_strata(self.study), help_text)
        scheme, arms = Randomisation.objects.filter(study=self.study).first(), max(self.study.arms.count(), 2)
        sizes = ", ".join(map(str, scheme.block_sizes if scheme else (2 * arms, 3 * arms)))
        self.initial.update(
            {"randomised": bool(scheme), "block_sizes": sizes, "strata": scheme.strata if scheme else []}
        )

    def clean_block_sizes(self) -> list[int]:
        if not self.cleaned_data["randomised"]:
            return []
        sizes = re.findall(r"[^\s,;]+", self.cleaned_data["block_sizes"])
        if not sizes or not all(size.isdecimal() for size in sizes):
            raise forms.ValidationError("Enter whole numbers with commas between them, such as 4, 6.")
        return [int(size) for size in sizes]

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "randomised"}
