"""`enableWhen` as a skip rule. As in R4, `!=` holds when no answer equals the value, and so when there is none."""

from collections.abc import Mapping
from typing import Any

from instruments.dates_and_times import read_time
from instruments.expressions import Constant, Name, Node
from instruments.formats.fhir.choices import Choice, code_in
from instruments.formats.fhir.elements import Json, clock_time, first, flag, objects, string, value_of
from instruments.formats.fhir.fhirpath.nodes import Unsupported, all_of, answered, any_of, call, chosen, negation
from instruments.formats.fhir.fields import Field
from instruments.numbers import exact

_ORDERS = ("<", "<=", ">", ">=")


def enable_when(item: Json, fields: Mapping[str, Field]) -> Node:
    tests = [_test(each, fields) for each in objects(item.get("enableWhen"))]
    return all_of(*tests) if string(item.get("enableBehavior")).lower() == "all" else any_of(*tests)


def _test(condition: Json, fields: Mapping[str, Field]) -> Node:
    name, answer = string(condition.get("question")), value_of(condition, "answer")
    operator = string(condition.get("operator")) or "="
    if answer is None and "hasAnswer" in condition:
        operator, answer = "exists", condition["hasAnswer"]
    if (asked := fields.get(name)) is None:
        raise Unsupported(f"it reads {name or 'a question'}, which is not in the form")
    if operator == "exists":
        return answered(Name(asked.id)) if answer is None or flag(answer) else negation(answered(Name(asked.id)))
    if operator not in ("=", "!=", *_ORDERS) or answer is None:
        raise Unsupported(f"its test of {name} has no value, or an operator that FHIR does not have")
    if asked.lacks_its_list and isinstance(answer, dict):
        raise Unsupported(f"it tests a code of {name}, whose answers are not in the file")
    if asked.calculation and asked.choices and asked.type != "boolean":  # worked out as its answer's words
        tests = [call("=", Name(asked.id), Constant(each.label)) for each in _matching(asked, answer)]
        if not tests or operator in _ORDERS:
            raise Unsupported(f"it tests a code of {name}, which is worked out as words")
        return any_of(*tests) if operator == "=" else negation(any_of(*tests))
    if asked.choices and not asked.calculation:
        return _test_choices(asked, operator, answer)
    return call(operator, Name(asked.id), _constant(asked, answer))


def _constant(asked: Field, answer: Any) -> Constant:
    if isinstance(answer, bool):
        return Constant(int(answer))
    text = string(answer["value"]) if isinstance(answer, dict) and "value" in answer else code_in(answer)
    if asked.type == "time":
        if (time := read_time(text)) is None:
            raise Unsupported(f"it compares {asked.id} with {text}, which is not one whole minute")
        return Constant(time)
    if asked.type == "datetime" and (moment := clock_time(text)):
        return Constant(moment)
    if asked.type in {"date", "datetime"} and len(text) != len("2020-05-01"):
        raise Unsupported(f"it compares {asked.id} with {text}, which is not one whole day")
    return Constant(text if (number := exact(text)) is None else number)


def _test_choices(asked: Field, operator: str, answer: Any) -> Node:
    if operator in _ORDERS:
        limit = Constant(code_in(answer))
        if isinstance(answer, dict) and exact(limit.value) is None:
            raise Unsupported(f"it puts the codes of {asked.id} in order, and they have none")
        matching = [each for each in asked.choices if call(operator, Constant(each.code), limit) == Constant(True)]
    else:
        matching = _matching(asked, answer)
    if not matching and operator == "=":
        raise Unsupported(f"it waits for {code_in(answer)}, which is not an answer to {asked.id}")
    test = any_of(*(chosen(asked.id, each.code, multiple=asked.multiple) for each in matching))
    return negation(test) if operator == "!=" else test


def _matching(asked: Field, answer: Any) -> list[Choice]:
    """The choices with an answer's code. The system only settles ties, as forms often misspell or omit it."""
    found = [each for each in asked.choices if code_in(value_of(each.answer)).lower() == code_in(answer).lower()]
    found = [each for each in found if code_in(value_of(each.answer)) == code_in(answer)] or found
    system = first(answer).get("system")
    found = [each for each in found if first(value_of(each.answer)).get("system") == system] or found
    return found or [each for each in asked.choices if each.label == code_in(answer)]
