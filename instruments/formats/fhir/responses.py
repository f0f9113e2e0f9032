"""Answers as the items of a QuestionnaireResponse."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any

from instruments.definition import Instrument, Item
from instruments.formats.fhir.elements import Json
from instruments.formats.fhir.enabling import is_integer
from instruments.formats.fhir.fhirpath.printer import fhir_value, value_key
from instruments.formats.fhir.writer import compact, weight_extensions


def response_items(
    items: list[Json], instrument: Instrument, values: Mapping[str, Any], *, texts: bool = False, zone: tzinfo = UTC
) -> list[Json]:
    """The items of a QuestionnaireResponse, with their questions' words if `texts` is true.

    `items` are those of the instrument's Questionnaire, whose groups, words and codings a response follows. `values`
    has answers and scores by id. What has no value is left out, as FHIR has no empty answer. A date-time
    gets the offset of `zone`, as FHIR has none without one.
    """
    found = []
    for item in items:
        name = item["linkId"]
        named = {"linkId": name, "text": item["text"]} if texts and "text" in item else {"linkId": name}
        if item["type"] == "group":
            if children := response_items(item["item"], instrument, values, texts=texts, zone=zone):
                found.append(named | {"item": children})
        elif (value := values.get(name)) not in (None, []):
            question = instrument.items.get(name)
            result = {"valueString" if isinstance(value, str) else "valueDecimal": value}
            found.append(named | {"answer": _answers(item, question, value, zone) if question else [result]})
    return found


def _answers(asked: Json, item: Item, value: Any, zone: tzinfo) -> list[Json]:
    if item.type == "datetime":
        moment = datetime.fromisoformat(value).replace(tzinfo=zone)
        # Before standard time, an offset had seconds, which FHIR cannot write.
        offset = timedelta(minutes=(moment.utcoffset() or timedelta()) // timedelta(minutes=1))
        return [{"valueDateTime": moment.replace(tzinfo=timezone(offset)).isoformat()}]
    key = value_key(item)
    if key != "valueCoding":
        return [{"valueDecimal" if key == "valueInteger" and not is_integer(value) else key: fhir_value(item, value)}]
    chosen = value if isinstance(value, list) else [value]
    return [
        {key: listed[key] | compact({"extension": weight_extensions(option)})}
        for option, listed in zip(item.options, asked["answerOption"], strict=True)
        if option.code in chosen
    ]
