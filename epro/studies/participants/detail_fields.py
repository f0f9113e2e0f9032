"""The one check of each of a participant's details, whether it comes from a form or a file."""

from collections.abc import Iterable, Mapping
from dataclasses import fields as dataclass_fields
from datetime import date, timedelta
from typing import Any, NamedTuple

from django import forms
from django.conf import settings
from django.utils import timezone, translation

from epro.studies.models import Attribute
from epro.studies.participants.enrolment import Enrolment
from epro.studies.participants.placeholders import without_placeholder
from epro.studies.participants.randomisation import is_randomised
from epro.studies.setup.sites import time_zones
from epro.studies.staff.access import Access
from epro.web.forms import DateField
from instruments.tables.cells import fold
from instruments.tables.problems import CellError, name_some

_BUILT_IN = frozenset(field.name for field in dataclass_fields(Enrolment)) - {"attributes"}


class Option(NamedTuple):
    key: str
    name: str
    value: Any
    other_name: str = ""


class OptionField(forms.Field):
    """A choice that can be given by its key or its name, in any letter case."""

    def __init__(
        self, options: Iterable[Option], *, blank: str = "", empty: Any = "", advice: str = "", **kwargs: Any
    ) -> None:
        self.options, self.empty = list(options), empty
        choices = [(option.key, option.name) for option in self.options]
        kwargs.setdefault("required", False)
        super().__init__(widget=forms.Select(choices=[("", blank), *choices] if blank else choices), **kwargs)
        self.advice = advice or f"Use one of: {name_some(option.key for option in self.options)}."
        self._exact = {option.key: option for option in self.options}
        self._loose: dict[str, list[Option]] = {}
        for option in self.options:
            for text in {fold(option.key), fold(option.name), fold(option.other_name)}:
                self._loose.setdefault(text, []).append(option)

    def prepare_value(self, value: Any) -> Any:
        return getattr(value, "key", value)

    def to_python(self, value: Any) -> Any:
        if not value:
            return self.empty
        if len(found := self.matching(value)) != 1:
            raise forms.ValidationError(self.advice)
        return found[0].value

    def matching(self, text: str) -> list[Option]:
        return [self._exact[text]] if text in self._exact else self._loose.get(fold(text), [])


class LineField(forms.CharField):
    """One line of text. A cell can hold line breaks and odd spaces, which have no place in a name or a number."""

    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


def detail_fields(access: Access, *, of_test: bool = False) -> dict[str, forms.Field]:
    """A field for each detail, in the forms' order. There is no `arm` where the study has none, or draws them."""
    study = access.study
    sites = [Option(site.key, site.name, site) for site in access.sites()]
    arms = [Option(arm.key, arm.name, arm) for arm in study.arms.all()]
    zones = [Option(zone, zone.replace("_", " "), zone) for zone in time_zones()]
    languages = [
        Option(code, str(name), code, translation.get_language_info(code)["name_local"])
        for code, name in settings.LANGUAGES
    ]
    fields: dict[str, forms.Field] = {
        "code": forms.CharField(
            label="Code", max_length=64, validators=[_one_line], help_text="The participant's number in the study."
        ),
        "start_date": DateField(label="Start date", help_text="Visits are counted from this date."),
        "site": (
            OptionField(sites, label="Site", empty=sites[0].value)
            if len(sites) == 1
            else OptionField(sites, label="Site", blank="Choose a site", required=True)
        ),
    }
    if arms and (of_test or not is_randomised(study)):
        fields["arm"] = OptionField(arms, label="Arm", blank="None", empty=None)
    fields |= {attribute.key: _attribute_field(attribute) for attribute in study.attributes.all()}
    known_as = LineField(
        label="Known as",
        max_length=60,
        required=False,
        help_text="Such as a first name. It is in each email's subject and on their first page. If empty, the code is.",
    )
    return fields | {
        "name": LineField(label="Name", max_length=200, required=False),
        "known_as": fields.get("known_as", known_as),  # an older attribute keeps its key
        "email": forms.EmailField(
            label="Email address", max_length=254, required=False, help_text="Invitations and reminders go here."
        ),
        "phone": LineField(label="Telephone", max_length=50, required=False),
        "address": forms.CharField(label="Address", max_length=500, required=False, widget=forms.Textarea({"rows": 3})),
        "birth_date": DateField(label="Date of birth", required=False, validators=[_already_born]),
        "language": OptionField(languages, label="Language", empty="en"),
        "fallback_language": OptionField(
            languages, label="Second language", blank="None", help_text="Another that they can answer in."
        ),
        "time_zone": OptionField(
            zones, label="Time zone", blank="The site's", advice="Use a time zone's name, such as Europe/London."
        ),
    }


def without_no_value(field: forms.Field, text: str) -> str:
    """The text for a field, or nothing if it is the likes of `NA` and no choice of the field's. `#N/A` is refused."""
    if isinstance(field, OptionField) and field.matching(text):
        return text
    try:
        return without_placeholder(text)
    except CellError as error:
        raise forms.ValidationError(str(error)) from None


def enrolment_from(details: Mapping[str, Any]) -> Enrolment:
    attributes = {name: value for name, value in details.items() if name not in _BUILT_IN}
    return Enrolment(attributes=attributes, **{name: details[name] for name in details.keys() & _BUILT_IN})


def _attribute_field(attribute: Attribute) -> forms.Field:
    if not attribute.choices:
        return LineField(label=attribute.label, max_length=200, required=False)
    options = (Option(choice, choice, choice) for choice in attribute.choices)
    return OptionField(options, label=attribute.label, blank="Not known")


def _one_line(code: str) -> None:
    if not code.isprintable():
        raise forms.ValidationError("A code cannot hold line breaks or invisible characters.")


def _already_born(day: date) -> None:
    if day > timezone.localdate() + timedelta(days=1):  # it is already tomorrow somewhere
        raise forms.ValidationError("A date of birth cannot be in the future.")
