"""Answers as the items of a QuestionnaireResponse."""

from collections.abc import Mapping
from typing import Any

from instruments.definition import Instrument, Item
from instruments.formats.fhir.elements import CORE, Json
from instruments.formats.fhir.enabling import coding, is_integer
from instruments.formats.fhir.fhirpath.printer import fhir_value, value_key
from instruments.numbers import plain


def response_items(items: list[Json], instrument: Instrument, values: Mapping[str, Any]) -> list[Json]:
    """The items of a QuestionnaireResponse.

    `items` are those of the instrument's Questionnaire, whose groups a response follows. `values` has answers and
    scores by id. What has no value is left out, as FHIR has no empty answer.
    """
    found = []
    for item in items:
        name = item["linkId"]
        if item["type"] == "group":
            if children := response_items(item["item"], instrument, values):
                found.append({"linkId": name, "item": children})
        elif (value := values.get(name)) not in (None, []):
            question = instrument.items.get(name)
            answers = _answers(instrument, question, value) if question else [{"valueDecimal": value}]
            found.append({"linkId": name, "answer": answers})
    return found


def _answers(instrument: Instrument, item: Item, value: Any) -> list[Json]:
    key = value_key(item)
    if key != "valueCoding":
        return [{"valueDecimal" if key == "valueInteger" and not is_integer(value) else key: fhir_value(item, value)}]
    answers = []
    for option in item.options:
        if option.code in (value if isinstance(value, list) else [value]):
            weight = {"url": f"{CORE}ordinalValue", "valueDecimal": plain(option.value or 0)}
            answers.append(
                {key: coding(instrument, option) | ({} if option.value is None else {"extension": [weight]})}
            )
    return answers
