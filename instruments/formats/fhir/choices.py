"""An item's list of answers, wherever the file keeps it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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
from instruments.formats.fhir.value_sets import Incomplete, ValueSets
from instruments.formats.guessing import says_not_applicable
from instruments.numbers import Exact, exact, written


class Choice(NamedTuple):
    """A choice. `code` is ours; `answer` is as a QuestionnaireResponse holds it, such as {"valueCoding": ...}."""

    code: str
    label: str
    answer: Json
    weight: Exact | None = None
    does_not_apply: bool = False
    exclusive: bool = False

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
    try:
        return choices_from(item, ValueSets(resources))
    except Incomplete:
        return []


def choices_from(item: Json, value_sets: ValueSets) -> list[Choice]:
    """An item's choices. Raises Incomplete if they are in a list that cannot be had whole."""
    options = listed_options(item) or [{"valueCoding": each} for each in value_sets.members(list_address(item))]
    choices, taken = [], set[Exact | str]()
    for choice in filter(None, map(_choice, options)):
        code, uses = choice.code, 1
        while _meaning(code) in taken:
            uses += 1
            code = f"{choice.code}_{uses}"
        taken.add(_meaning(code))
        choices.append(choice._replace(code=code))
    if all(each.weight is None for each in choices):
        return choices
    # Among weights, one without counts for nothing already. Marking it keeps its code out of an item's average.
    return [
        each._replace(does_not_apply=True)
        if each.weight is None and says_not_applicable(each.label, each.code, each.system)
        else each
        for each in choices
    ]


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
    exclusive = any(flag(extension(each, "optionExclusive")) for each in (option, coding))
    return Choice(code, label, answer, weight, flag(own_keys(option, "option").get("does_not_apply")), exclusive)
