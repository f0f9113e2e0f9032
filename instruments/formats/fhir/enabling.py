"""A skip rule as plain `enableWhen`, which every form filler understands, where it is simple enough."""

from instruments.definition import Instrument, Item, Option
from instruments.errors import AnswerError
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import equal
from instruments.formats.fhir.elements import Json
from instruments.formats.fhir.fhirpath.printer import fhir_code, fhir_value, value_key
from instruments.formats.fhir.systems import with_systems
from instruments.numbers import exact, plain


def coding(instrument: Instrument, option: Option) -> Json:
    """An option as a Coding. It is quickest with an instrument from `with_systems`."""
    system = option.system or _system_of(instrument, option)
    return {"system": system, "code": fhir_code(option.code), "display": option.label}


def _system_of(instrument: Instrument, option: Option) -> str:
    holders = [item for item in instrument.items.values() if option in item.options]
    item = next((item for item in holders if any(each is option for each in item.options)), holders[0])
    return with_systems(instrument).items[item.id].options[item.options.index(option)].system


def is_integer(number: object) -> bool:
    """Whether a number fits FHIR's integer, which has 32 bits."""
    return isinstance(number, int) and abs(number) < 2**31


def as_enable_when(rule: Node, instrument: Instrument) -> Json:
    """A skip rule as `enableWhen`, or nothing if it needs an expression."""
    tests, behaviour = [rule], None
    if isinstance(rule, Operation) and rule.operator in {"and", "or"}:
        tests, behaviour = list(rule.operands), "all" if rule.operator == "and" else "any"
    conditions = [_condition(each, instrument) for each in tests]
    return {"enableWhen": conditions, "enableBehavior": behaviour} if all(conditions) else {}


def _condition(test: Node, instrument: Instrument) -> Json:
    match test:
        case Operation("answered", (Name(name),)) | Operation("!=", (Name(name), Constant(None))):
            operator, answer = "exists", {"answerBoolean": True}
        case Operation("not", (Operation("answered", (Name(name),)),)) | Operation("=", (Name(name), Constant(None))):
            operator, answer = "exists", {"answerBoolean": False}
        case Operation("=" | "!=" | "has" | "<" | "<=" | ">" | ">=", (Name(name), Constant(value))) if (
            name in instrument.items
        ):
            operator = test.operator.replace("has", "=")
            answer = _answer(instrument, instrument.items[name], operator, value)
        case _:
            return {}
    return {"question": name, "operator": operator, **answer} if answer and name in instrument.items else {}


def _answer(instrument: Instrument, item: Item, operator: str, value: object) -> Json:
    key = value_key(item).replace("value", "answer")
    if key == "answerCoding":
        options = [each for each in item.options if equal(each.code, value)]
        return {key: coding(instrument, options[0])} if len(options) == 1 and operator in {"=", "!="} else {}
    if item.type == "datetime":
        return {}
    if item.type in {"text", "date", "time"}:
        try:
            return {key: fhir_value(item, value)} if item.clean(value) == value and value else {}
        except AnswerError:
            return {}
    if (number := exact(value)) is None or (item.whole and not is_integer(number)):
        return {}
    return {key: plain(number)}
