"""Our scores and skip rules as FHIRPath. Each stands alone, and needs only `%resource`.

A blank is an empty collection. A test is always true or false, as ours are, and never empty.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from instruments.dates_and_times import read_time
from instruments.definition import Instrument, Item, Score
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import equal
from instruments.formats.fhir.elements import OUR_EXTENSIONS
from instruments.formats.fhir.fhirpath.nodes import Unsupported
from instruments.formats.fhir.fhirpath.syntax import MAX_LENGTH, quoted
from instruments.formats.formulas import resting_on
from instruments.items import Code
from instruments.numbers import Exact, exact, written
from instruments.rules import Aggregate, Term

_TESTS = {"and", "or", "not", "answered", "has", "=", "!=", "<", "<=", ">", ">="}
_METHODS = {"abs": "abs()", "sqrt": "sqrt()", "exp": "exp()", "log": "ln()"}
_ROUNDINGS = {
    "round": "select(iif($this < 0, ($this - 0.5).ceiling(), ($this + 0.5).floor()))",  # engines differ over round()
    "rounddown": "floor()",
    "roundup": "ceiling()",
}
_VALUE_KEYS = {"date": "valueDate", "time": "valueTime", "text": "valueString", "datetime": "valueDateTime"}
_TOTAL = "aggregate($this + $total, 0)"


def value_key(item: Item) -> str:
    """Where a QuestionnaireResponse holds this item's answer."""
    if item.type in {"choice", "multiple"}:
        return "valueCoding"
    return _VALUE_KEYS.get(item.type, "valueInteger" if item.whole else "valueDecimal")


def fhir_value(item: Item, value: object) -> object:
    """An answer that is not a code, as FHIR writes it. Its times have seconds."""
    if item.type == "datetime":  # RFC 3339 writes an offset that is not known as -00:00
        return f"{str(value).replace(' ', 'T')}:00-00:00"
    return f"{value}:00" if item.type == "time" else value


def fhir_code(code: Code) -> str:
    return " ".join(str(code).split())


class FhirPath:
    def __init__(self, instrument: Instrument) -> None:
        self._instrument = instrument
        self._scores: dict[str, str] = {}
        self.lost_rules: list[str] = []
        """The items whose skip rules could not be written. No score that rests on one is."""

    def score(self, score: Score) -> str:
        if score.id not in self._scores:
            if lost := resting_on(self._instrument, score, self.lost_rules):
                raise Unsupported(f"it depends on {lost}, whose skip rule cannot be written")
            write = self._words if score.text else self._number
            text = self._aggregate(score.rule) if isinstance(score.rule, Aggregate) else write(score.rule.tree)
            for fixed in reversed(score.fixed):
                text = f"iif({self.test(fixed.when.tree)}, {_numeral(fixed.value)}, {text})"
            if score.show_if:
                text = f"iif({self.test(score.show_if.tree)}, {text}, {{}})"
            self._scores[score.id] = _checked(text)
        return self._scores[score.id]

    def test(self, node: Node) -> str:
        match node:
            case Constant(value):
                return "true" if value else "false"
            case Operation("and" | "or" as word, operands):
                return f"({f' {word} '.join(map(self.test, operands))})"
            case Operation("not", (operand,)):
                return f"{self.test(operand)}.not()"
            case Operation("answered", (operand,)) | Operation("=" | "!=", (operand, Constant(None))):
                return f"{self._any(operand)}.{'empty' if node.operator == '=' else 'exists'}()"
            case Operation("!=", operands):
                return f"{self.test(Operation('=', operands))}.not()"
            case Operation("=" | "has", (Name(name), Constant(wanted))) if item := self._coded(name):
                codes = [f"code = {quoted(fhir_code(each.code))}" for each in item.options if equal(each.code, wanted)]
                return f"{_answer(item)}.where({' or '.join(codes)}).exists()" if codes else "false"
            case Operation("=" | "has" | "<" | "<=" | ">" | ">=" as operator, (left, right)):
                self._check_comparison(operator, left, right)
                write = self._any if self._is_text(left) or self._is_text(right) else self._number
                write = self._time if self._is_time(left) or self._is_time(right) else write
                one, other = write(left), write(right)
                unknown = operator == "=" and not (isinstance(left, Constant) or isinstance(right, Constant))
                otherwise = f"{one}.empty() and {other}.empty()" if unknown else "false"
                return _checked(f"iif({one} {operator.replace('has', '=')} {other}, true, {otherwise})")
        if self._is_text(node):
            return f"{self._any(node)}.exists()"
        return f"iif({self._number(node)} != 0, true, false)"

    def _check_comparison(self, operator: str, *sides: Node) -> None:
        for name in (each.id for each in sides if isinstance(each, Name)):
            if name in self._instrument.items and self._instrument.items[name].type == "datetime":
                raise Unsupported(f"it compares {name}, which is by the patient's clock, in no time zone")
            if operator == "has" and self._attribute(Name(name)):
                raise Unsupported(f"it tests a box of {name}, which is in another form")

    def _attribute(self, node: Node) -> str:
        """Where a response holds a value that was read from elsewhere, if the node is one."""
        attribute = self._instrument.attributes.get(node.id) if isinstance(node, Name) else None
        if not (isinstance(node, Name) and attribute and attribute.source):
            return ""
        named = f"extension.where(url = 'key').valueString = {quoted(node.id)}"
        held = f"%resource.extension.where(url = '{OUR_EXTENSIONS}attribute-value').where({named})"
        return f"{held}.extension.where(url = 'text').valueString"

    def _words(self, node: Node) -> str:
        match node:
            case Constant(None):
                return "{}"
            case Operation("if", (test, then, otherwise)):
                return _checked(f"iif({self.test(test)}, {self._words(then)}, {self._words(otherwise)})")
            case Operation("concat", operands):
                return _checked(f"({' & '.join(map(self._words, operands))})")
            case Operation("upper" | "lower" as change, (operand,)):
                return f"{self._words(operand)}.{change}()"
            case Operation("dateadd", (start, Constant(int(days)), Constant("d"))) if self._is_date(start):
                return f"({self._words(start)}.toDate() {'-' if days < 0 else '+'} {abs(days)} days).toString()"
            case Operation("label", (Name(name),)) if (item := self._coded(name)) and item.type == "choice":
                return f"{_answer(item)}.display"
        plain = isinstance(node, Constant) or self._is_text(node) or self._attribute(node)
        return (
            self._any(node)
            if plain or (isinstance(node, Name) and self._coded(node.id))
            else f"({self._number(node)}).toString()"
        )

    def _coded(self, name: str) -> Item | None:
        item = self._instrument.items.get(name)
        return item if item and value_key(item) == "valueCoding" else None

    def _is_text(self, node: Node) -> bool:
        if isinstance(node, Constant):
            return isinstance(node.value, str) and exact(node.value) is None
        if isinstance(node, Operation):
            return node.operator in {"concat", "upper", "lower"}
        if isinstance(node, Name) and node.id in self._instrument.scores:
            return self._instrument.scores[node.id].text
        item = self._instrument.items.get(node.id) if isinstance(node, Name) else None
        return item is not None and item.type in _VALUE_KEYS

    def _is_date(self, node: Node) -> bool:
        item = self._instrument.items.get(node.id) if isinstance(node, Name) else None
        return item is not None and item.type == "date"

    def _is_time(self, node: Node) -> bool:
        item = self._instrument.items.get(node.id) if isinstance(node, Name) else None
        return item is not None and item.type == "time"

    def _time(self, node: Node) -> str:
        if isinstance(node, Constant) and (time := read_time(node.value)):
            return f"@T{time}:00"
        if not self._is_time(node):
            raise Unsupported("it compares a time with something else")
        return self._any(node)

    def _any(self, node: Node) -> str:
        """A value as it is, where it need not be a number."""
        if isinstance(node, Name) and (item := self._instrument.items.get(node.id)):
            return _answer(item) + {"valueCoding": ".code", "valueDate": ".toString()"}.get(value_key(item), "")
        if held := self._attribute(node):
            return held
        if isinstance(node, Operation) and self._is_text(node):
            return f"{self._words(node)}.where($this != '')"  # a text with nothing in it is missing
        if isinstance(node, Name) and self._is_text(node):
            return self.score(self._instrument.scores[node.id])
        if isinstance(node, Constant) and node.value is not None:
            return quoted(node.value if isinstance(node.value, str) else written(Fraction(node.value)))
        return self._number(node)

    def _number(self, node: Node) -> str:
        if isinstance(node, Constant):
            return _numeral(exact(node.value))
        if isinstance(node, Name):
            return self._name(node.id)
        return _checked(f"iif({self.test(node)}, 1, 0)" if node.operator in _TESTS else self._operation(node))

    def _name(self, name: str, values: Mapping[Code, Exact | None] | None = None) -> str:
        instrument = self._instrument
        if name in instrument.scores:
            return self.score(instrument.scores[name]) + ".toDecimal()" * instrument.scores[name].text
        if held := self._attribute(Name(name)):
            return f"{held}.toDecimal()"
        if name in instrument.parameters:
            return _numeral(instrument.parameters[name])
        if (item := instrument.items.get(name)) is None:
            raise Unsupported(f"it reads the participant's {name}, which is not in a response")
        if item.type in _VALUE_KEYS or (item.type == "multiple" and values is None):
            raise Unsupported(f"it calculates with {name}, which is not a number")
        values = values or {each.code: exact(each.code) for each in item.options}
        coded = self._coded(name)
        if all(value == code for code, value in values.items()):
            return _answer(item) + (".code.select(toDecimal())" if coded else "")
        lookup = "{}"
        for code, value in reversed(list(values.items())):
            test = f"code = {quoted(fhir_code(code))}" if coded else f"$this = {code}"
            lookup = lookup if value is None else f"iif({test}, {_numeral(value)}, {lookup})"
        return f"{_answer(item)}.select({lookup})"

    def _operation(self, node: Operation) -> str:  # noqa: C901  (a case for each operator)
        operator, operands = node.operator, node.operands
        match operator, operands:
            case "+" | "-" | "*" | "/", _:
                return f"({f' {operator} '.join(map(self._number, operands))})"
            case "^", [base, exponent]:
                return f"({self._number(base)}).power({self._number(exponent)})"
            case "negative", [operand]:
                return f"(0 - {self._number(operand)})"
            case "if", [test, then, otherwise]:
                return f"iif({self.test(test)}, {self._number(then)}, {self._number(otherwise)})"
            case "mod", [number, divisor]:
                whole = Operation("rounddown", (Operation("/", (number, divisor)),))
                return self._number(Operation("-", (number, Operation("*", (divisor, whole)))))
            case "value", [Name(name)] if not self._attribute(Name(name)):
                item = self._coded(name)
                values = self._name(name, {each.code: each.value for each in item.options} if item else None)
                several = item and item.type == "multiple"
                return f"iif({self._any(Name(name))}.exists(), {values}.{_TOTAL}, {{}})" if several else values
            case "count", _:
                return f"{_combined(map(self._any, operands))}.count().toDecimal()"
            case "sum" | "mean" | "min" | "max", _:
                return _summary(operator, _combined(map(self._number, operands)))
            case "log", [number, base]:
                return f"({self._number(number)}).log({self._number(base)})"
            case _, [operand] if operator in _METHODS:
                return f"({self._number(operand)}).{_METHODS[operator]}"
            case _, [operand] if operator in _ROUNDINGS:
                return f"({self._number(operand)}).{_ROUNDINGS[operator]}"
            case _, [operand, Constant(int(decimals))] if operator in _ROUNDINGS and 0 <= decimals <= 8:
                return f"(({self._number(operand)} * {10**decimals}).{_ROUNDINGS[operator]} / {10**decimals})"
        raise Unsupported(f"FHIRPath has no counterpart to its use of {operator}")

    def _aggregate(self, rule: Aggregate) -> str:
        each = [self._term(term) for term in rule.terms]
        values = _combined(each)
        result, times = f"{values}.{_TOTAL}", rule.times
        if rule.method == "mean":
            result = _summary("mean", values)
        elif rule.method == "percent_of_range":
            least = _over_answered(each, [term.min or 0 for term in rule.terms])
            ranges = _over_answered(each, [(term.max or 0) - (term.min or 0) for term in rule.terms])
            result, times = f"({result} - {least}) / {ranges}", 100 * times
        result = result if times == 1 else f"{_numeral(times)} * {result}"
        return f"iif({values}.count() >= {rule.min_answered}, {result}, {{}})"

    def _term(self, term: Term) -> str:
        value = self._name(term.id, term.values)
        return (
            f"({_numeral((term.min or 0) + (term.max or 0))} - {value})" if term.reverse and not term.values else value
        )


def _answer(item: Item) -> str:
    return f"%resource.repeat(item).where(linkId = {quoted(item.id)}).answer.{value_key(item)}"


def _numeral(number: Exact | None) -> str:
    if number is None:
        return "{}"
    size = abs(Fraction(number))
    text = written(size) if exact(written(size)) == size else f"({size.numerator} / {size.denominator})"
    return f"(-{text})" if number < 0 else text


def _combined(values: Iterable[str]) -> str:
    """The values as one collection, by `combine` and not `|`, which would drop equal answers."""
    first, *others = values
    return (first if first[0] in "%(i" else f"({first})") + "".join(f".combine({each})" for each in others)


def _summary(kind: str, values: str) -> str:
    if kind == "mean":
        return f"({values}.{_TOTAL} / {values}.count())"
    # Some engines can compare plain numbers, and not elements.
    summary = _TOTAL if kind == "sum" else f"select($this * 1).{kind}()"
    return f"iif({values}.exists(), {values}.{summary}, {{}})"


def _over_answered(values: list[str], amounts: list[Exact]) -> str:
    if len(set(amounts)) == 1:
        return f"({_numeral(amounts[0])} * {_combined(values)}.count())" if amounts[0] else "0"
    parts = (f"{_numeral(amount)} * {value}.count()" for value, amount in zip(values, amounts, strict=True))
    return f"({' + '.join(parts)})"


def _checked(text: str) -> str:
    if len(text) > MAX_LENGTH:
        raise Unsupported("it is too long to write as FHIRPath")
    return text
