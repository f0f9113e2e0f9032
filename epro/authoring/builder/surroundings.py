"""What the builder needs to know of the study: what a rule can read from elsewhere, and what is already published."""

from typing import Any

from epro.authoring.builder.state import checked
from epro.authoring.models import Draft
from epro.authoring.study_forms import forms_of
from epro.errors import Refused
from instruments.definition import Instrument, Item

_DETAILS = {
    "age": ("Age in years", "number"),
    "birth_date": ("Date of birth", "date"),
    "start_date": ("Start date", "date"),
    "site": ("Site", "choice"),
    "arm": ("Arm", "choice"),
    "language": ("Language", "text"),
    "known_as": ("Name they are known by", "text"),
}


def surroundings(draft: Draft) -> dict[str, Any]:
    study = draft.study
    forms = {version.key: version.instrument for version in forms_of(study)}
    published = forms.pop(draft.key, None)
    for other in study.drafts.exclude(pk=draft.pk):
        try:
            if instrument := checked(other).instrument:
                forms[other.key] = instrument
        except Refused:
            continue
    rows = {"site": dict(study.sites.values_list("key", "name")), "arm": dict(study.arms.values_list("key", "name"))}
    return {
        "forms": [{"key": key, "title": form.title, "facts": _facts(form)} for key, form in forms.items()],
        "details": [
            {"id": name, "label": label, "type": kind, "options": _options(rows.get(name, {}))}
            for name, (label, kind) in _DETAILS.items()
            if name not in rows or rows[name]
        ],
        "attributes": [
            {
                "id": each.key,
                "label": each.label,
                "type": "choice" if each.choices else "text",
                "options": _options({choice: choice for choice in each.choices}),
                "identifying": each.identifying,
            }
            for each in study.attributes.all()
        ],
        "readers": {
            each.source.item: form.title
            for form in forms.values()
            for each in form.attributes.values()
            if each.source and each.source.form == draft.key
        },
        "timepoints": list(study.timepoints.values_list("key", "name")),
        "published": {item.id: list(item.codes) for item in published.items.values()} if published else {},
    }


def _facts(form: Instrument) -> list[dict[str, Any]]:
    scores = [
        {"id": each.id, "label": each.title, "type": "text" if each.text else "number"} for each in form.scores.values()
    ]
    return [*map(_question, form.questions.values()), *scores]


def _question(item: Item) -> dict[str, Any]:
    options = _options({str(each.code): each.label for each in item.options}) if item.type != "rating" else []
    fact = {"id": item.id, "label": item.label, "type": item.type, "format": item.format, "unit": item.unit}
    return fact | {"options": options, "identifying": item.identifying}


def _options(labels: dict[str, str]) -> list[dict[str, str]]:
    return [{"id": code, "label": label} for code, label in labels.items()]
