"""The QuestionnaireResponse that a form could have, as collections whose entries wait on the answers."""

from instruments.expressions import Constant, Name, Operation
from instruments.formats.fhir.choices import Choice, option_values
from instruments.formats.fhir.elements import CORE, OUR_EXTENSIONS, Json, objects
from instruments.formats.fhir.fhirpath.collections import Entry, Option
from instruments.formats.fhir.fhirpath.nodes import answered, chosen
from instruments.formats.fhir.fields import Field

_VALUE_KEYS = {"text": "valueString", "url": "valueUri", "datetime": "valueDateTime"}


def response_items(root: Field) -> dict[Field, Json]:
    """Each field's item in the response. The root's is the response itself."""
    items: dict[Field, Json] = {}
    for field in reversed([root, *root.descendants()]):
        children = [items[child] for child in field.children]
        item: Json = {"linkId": field.link_id, "text": field.source.get("text"), "item": children}
        if field.parent and field.type not in {"group", "display"}:
            item["answer"] = [
                each._replace(value=each.value | {"item": children})
                for each in _answers(field)
                if isinstance(each.value, dict)
            ]
            item[" present"] = answered(Name(field.id))
        elif field.calculation:
            item["answer"] = [{"value": Name(field.id)}]
        items[field] = item
    items[root]["authored"] = Operation("today", ())
    return items


def attribute_value(name: str) -> Json:
    """The extension in which epro's responses hold an attribute."""
    parts = [{"url": "key", "valueString": name}, {"url": "text", "valueString": Name(name)}]
    return {"url": f"{OUR_EXTENSIONS}attribute-value", "extension": parts}


def _answers(field: Field) -> list[Entry]:
    name = Name(field.id)
    if field.calculation and field.choices and field.type != "boolean":
        return [Entry({" unknown": f"it reads the code of {field.id}, which is worked out as words"})]
    if field.choices:
        values = option_values(field.choices)
        return [
            Entry(
                _weighted(each),
                chosen(field.id, each.code, multiple=field.multiple),
                Option(field.id, each.code, each.weight, values, field.multiple),
            )
            for each in field.choices
        ]
    answer: Json = {_VALUE_KEYS.get(field.type, f"value{field.type.capitalize()}"): name}
    if field.type == "quantity":
        answer = {"valueQuantity": {"value": name}}
    if field.lacks_its_list:
        answer = {" unknown": f"it reads the codes of {field.id}, whose answers are not in the file"}
    return [Entry(answer | {" present": answered(name)})]


def _weighted(choice: Choice) -> Json:
    """A choice's answer with its weight, which form fillers copy into the answer, and some onto its coding."""
    if choice.weight is None:
        return choice.answer
    found = {"extension": [{"url": f"{CORE}ordinalValue", "valueDecimal": Constant(choice.weight)}]}
    codings = objects(choice.answer.get("valueCoding"))
    return choice.answer | found | ({"valueCoding": codings[0] | found} if codings else {})
