"""An item's list of answers, wherever the file keeps it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from instruments.codings import Coding
from instruments.formats.drafts import Keys
from instruments.formats.fhir.codings import coding_keys
from instruments.formats.fhir.elements import (
    Json,
    extension,
    first,
    flag,
    objects,
    own_keys,
    string,
    value_of,
    weight_of,
    words,
)
from instruments.numbers import Exact, exact, written

# FHIR's own short lists, which forms name without including them.
_TERMS = "http://terminology.hl7.org/CodeSystem/"
_YES_AND_NO = [Coding(f"{_TERMS}v2-0136", "Y", "Yes"), Coding(f"{_TERMS}v2-0136", "N", "No")]
_WELL_KNOWN = {
    "http://hl7.org/fhir/ValueSet/yesnodontknow": [
        *_YES_AND_NO,
        Coding(f"{_TERMS}data-absent-reason", "asked-unknown", "Don't know"),
    ],
    "http://terminology.hl7.org/ValueSet/v2-0136": _YES_AND_NO,
    "http://hl7.org/fhir/ValueSet/administrative-gender": [
        Coding("http://hl7.org/fhir/administrative-gender", code, code.capitalize())
        for code in ("male", "female", "other", "unknown")
    ],
}


class Choice(NamedTuple):
    """A choice. `code` is ours; `answer` is as a QuestionnaireResponse holds it, such as {"valueCoding": ...}."""

    code: str
    label: str
    answer: Json
    weight: Exact | None = None
    does_not_apply: bool = False

    @property
    def system(self) -> str:
        """The terminology that our code is from. A code that had to be changed is no longer that terminology's."""
        coding = coding_keys(first(self.answer.get("valueCoding")))
        return str(coding["system"]) if coding.get("code") == self.code else ""


YES_OR_NO = (Choice("1", "Yes", {"valueBoolean": True}), Choice("0", "No", {"valueBoolean": False}))


def listed_options(item: Json) -> list[Json]:
    return objects(item.get("answerOption") or item.get("option"))


def list_address(item: Json) -> str:
    return string(item.get("answerValueSet") or first(item.get("options")).get("reference"))


def choices_of(item: Json, resources: Sequence[Json]) -> list[Choice]:
    """An item's choices. `resources` are those contained in the Questionnaire, and then its neighbours in the file."""
    options = listed_options(item) or [{"valueCoding": each} for each in _members(list_address(item), resources)]
    choices, taken = [], set[Exact | str]()
    for choice in filter(None, map(_choice, options)):
        code, uses = choice.code, 1
        while _meaning(code) in taken:
            uses += 1
            code = f"{choice.code}_{uses}"
        taken.add(_meaning(code))
        choices.append(choice._replace(code=code))
    return choices


def code_in(value: Any) -> str:
    if isinstance(value, dict):
        return string(value.get("code")) or string(value.get("reference")) or string(value.get("display"))
    return string(value)


def option_values(choices: Sequence[Choice]) -> dict[str, Exact | None]:
    """What each choice counts for: its weight, or its code in a list that has no weights."""
    weighted = any(each.weight is not None or each.does_not_apply for each in choices)
    return {each.code: each.weight if weighted else exact(each.code) for each in choices}


def as_options(choices: Sequence[Choice]) -> Keys:
    values, options = option_values(choices), {}
    coded = any(each.system for each in choices)  # a terminology's code is a weight only where `value` says so
    for choice in choices:
        keys: Keys = {"does_not_apply": True} if choice.does_not_apply else {}
        value = values[choice.code]
        if value != (None if keys else exact(choice.code)) or (coded and choice.weight is not None):
            keys["value"] = "blank" if value is None else written(value)
        if choice.system:
            keys["system"] = choice.system
        options[choice.code] = {"label": choice.label, **keys} if keys else choice.label
    return options


def _meaning(code: str) -> Exact | str:
    """A code as a rule reads it, as a number where it is one: a rule could not tell 1.1 from 1.10."""
    return code if (number := exact(code)) is None else number


def _choice(option: Json) -> Choice | None:
    value = value_of(option) if any(key.startswith("value") for key in option) else option
    if not (code := code_in(value)):
        return None
    coding = first(value)
    label = words(coding, "display") or words(option, "valueString") or code
    prefix = string(extension(option, "optionPrefix", "label"))
    weight = weight_of(option, coding, *(first(held) for key, held in option.items() if key.startswith("_value")))
    if prefix and (weight is None or exact(prefix) != weight):
        label = f"{prefix} {label}"
    answer = {key: held for key, held in option.items() if key.startswith("value")} or {"valueCoding": option}
    return Choice(code, label, answer, weight, flag(own_keys(option, "option").get("does_not_apply")))


def _find(kind: str, address: str, resources: Iterable[Json]) -> Json:
    for each in resources:
        names = (string(each.get("url")), f"#{string(each.get('id'))}", f"{kind}/{string(each.get('id'))}")
        if address and each.get("resourceType") == kind and address.partition("|")[0] in names:
            return each
    return {}


def _members(address: str, resources: Sequence[Json]) -> list[Json]:
    """The concepts of a value set, or none unless the whole list is in the file."""
    if not (value_set := _find("ValueSet", address, resources)):
        return [each._asdict() for each in _WELL_KNOWN.get(address.partition("|")[0], [])]
    compose, members = first(value_set.get("compose")), []
    whole = True
    for include in objects(compose.get("include")):
        system = _find("CodeSystem", string(include.get("system")), resources)
        defined = {code_in(each): each for each in _nested(system, "concept")}
        concepts = objects(include.get("concept")) or ([] if include.get("filter") else list(defined.values()))
        members += [_merged(each, defined) | {"system": include.get("system")} for each in concepts]
        whole = whole and bool(concepts)
    if expanded := [each for each in _nested(first(value_set.get("expansion")), "contains") if each.get("code")]:
        composed = {code_in(each): each for each in members}
        return [_merged(each, composed) for each in expanded if not flag(each.get("abstract"))]
    excluded = {code_in(each) for part in objects(compose.get("exclude")) for each in objects(part.get("concept"))}
    return [each for each in members if code_in(each) not in excluded] if whole else []


def _merged(concept: Json, defined: dict[str, Json]) -> Json:
    """A concept, with the label and weight that its fuller description gives it."""
    fuller = defined.get(code_in(concept), {})
    properties = objects(concept.get("property")) + objects(fuller.get("property"))
    weights = [each | {"url": "itemWeight"} for each in properties if each.get("code") == "itemWeight"]
    return (
        fuller | concept | {"extension": objects(concept.get("extension")) + objects(fuller.get("extension")) + weights}
    )


def _nested(holder: Json, key: str) -> Iterator[Json]:
    for each in objects(holder.get(key)):
        yield each
        yield from _nested(each, key)
