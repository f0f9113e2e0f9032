"""From a form's FHIRPath to our expressions, by following it through the response that the form could have."""

import re
from typing import Any, NamedTuple

from lark import Token, Tree

from instruments.expressions import Constant, Name, Node
from instruments.formats.drafts import Draft
from instruments.formats.fhir.elements import CORE, Json, clock_time, extensions, first, string, value_of
from instruments.formats.fhir.fhirpath import functions, operators
from instruments.formats.fhir.fhirpath.collections import (
    Collection,
    Entry,
    boolean,
    exists,
    is_boolean,
    is_true,
    possible,
    runs,
    scalar,
    scalars,
)
from instruments.formats.fhir.fhirpath.nodes import BLANK, TRUE, Unsupported, all_of, call, choose, negation
from instruments.formats.fhir.fhirpath.response import attribute_value, response_items
from instruments.formats.fhir.fhirpath.syntax import Syntax, parse, unquoted
from instruments.formats.fhir.fhirpath.words import is_text, moved
from instruments.formats.fhir.fields import Field
from instruments.formats.names import Unique
from instruments.numbers import exact

_MOST_STEPS = 500_000
_GIVEN = {"loinc": "http://loinc.org", "sct": "http://snomed.info/sct", "ucum": "http://unitsofmeasure.org"}
_TOTALS = ("$this + $total", "$total + $this")


class Focus(NamedTuple):
    """The item that an expression is on, and what `$this` is."""

    field: Field
    entries: Collection


class Translator:
    def __init__(self, root: Field, draft: Draft | None = None) -> None:
        self._root, self._items, self._draft = root, response_items(root), draft
        attributes = draft.top.get("attributes", ()) if draft else ()
        self._items[root]["extension"] = list(map(attribute_value, attributes))
        self._variables: dict[int, Collection | None] = {}
        self._nested: dict[int, Collection] = {}
        self._steps = 0
        answers = [each for item in self._items.values() for each in item.get("answer", ())]
        self._options = {each.when: each.option for each in answers if isinstance(each, Entry)}
        names = {_name(each) for field in self._items for each in extensions(field.source, "variable")}
        # Forms write %has-fever for the variable of that name, though strictly it is a subtraction.
        hyphenated = sorted((re.escape(name) for name in names if "-" in name), key=len, reverse=True)
        self._hyphenated = re.compile(rf"%({'|'.join(hyphenated) or '(?!)'})(?!\w)")

    def condition(self, extension: Json, field: Field) -> Node:
        return _reading_answers(is_true(self._whole(extension, field)))

    def formula(self, extension: Json, field: Field) -> Node:
        entries = self._whole(extension, field)
        if any(map(is_text, entries)):
            raise Unsupported("it works out a text or a date for an item that takes a number")
        return _reading_answers(scalar(entries))

    def words(self, extension: Json, field: Field) -> Node:
        """A formula that gives a text or a date. Of a coding it gives the words."""
        entries = self._whole(extension, field)
        return _reading_answers(scalar([_displayed(each) for each in entries]))

    def _whole(self, extension: Json, field: Field) -> Collection:
        self._steps = 0
        try:
            return self._expression(extension, field)
        except RecursionError:
            raise Unsupported("its expression is nested too deeply") from None

    def _expression(self, extension: Json, field: Field) -> Collection:
        expression = value_of(extension)
        language = string(first(expression).get("language")) or "text/fhirpath"
        if "fhirpath" not in language.lower():
            raise Unsupported(f"it is written in {'CQL' if 'cql' in language.lower() else language}, which is not run")
        source = string(first(expression).get("expression", expression))
        tree = parse(self._hyphenated.sub(r"%`\1`", source))
        return self._value(tree, Focus(field, [Entry(self._items[field])]))

    def _value(self, tree: Any, focus: Focus) -> Collection:  # noqa: C901  (a case for each rule of the grammar)
        self._spend(1)
        match tree.data, *tree.children:
            case ("this",) | ("special", "$this"):
                return focus.entries
            case ("nothing",):
                return []
            case "number", digits:
                return possible([Entry(Constant(exact(str(digits))))])
            case "text", text:
                return [Entry(Constant(unquoted(text)))]
            case "date", day if re.fullmatch(r"@\d{4}-\d\d-\d\d", day):
                return [Entry(Constant(day[1:]))]
            case "date", moment if read := clock_time(moment[1:]):
                return [Entry(Constant(read))]
            case "date", time if re.fullmatch(r"@T\d\d:\d\d(:00)?", time):
                return [Entry(Constant(time[2:7]))]
            case "variable", name:
                return self._variable(unquoted(name), focus.field)
            case "member", Tree(data="this"), "true" | "false" as word:
                return [Entry(Constant(word == "true"))]
            case "member", Tree(data="this"), "QuestionnaireResponse":
                return [Entry(self._items[self._root])]
            case "member", subject, name:
                return functions.member(self._value(subject, focus), unquoted(name))
            case "function", subject, name, arguments:
                return self._function(str(name), self._value(subject, focus), arguments.children, focus)
            case "index", subject, Tree(data="number", children=[Token(value=digits)]):
                return _nth(self._value(subject, focus), int(float(digits)))
            case "typed", subject, "as", *_:
                return self._value(subject, focus)
            case "signed", sign, operand:
                return operators.binary(str(sign), [Entry(Constant(0))], self._value(operand, focus))
            case "binary", left, "+" | "-" as sign, Tree(data="quantity", children=[amount, unit]):
                return moved(self._value(left, focus), exact(f"{sign}{amount}") or 0, unquoted(unit))
            case "binary", left, operator, right:
                sides = self._value(left, focus), self._value(right, focus)
                self._spend(len(sides[0]) * len(sides[1]))
                return operators.binary(str(operator), *sides)
        raise Unsupported("it uses times, quantities or types, in a way that has no counterpart here")

    def _function(self, name: str, entries: Collection, arguments: list[Any], focus: Focus) -> Collection:
        self._spend(len(entries))
        match name, arguments:
            case "where", [test]:
                return self._where(entries, test, focus)
            case "exists", tests if len(tests) < 2:
                return boolean(exists(self._where(entries, tests[0], focus) if tests else entries))
            case "all", [test]:
                failing = [each.provided(negation(is_true(self._on(each, test, focus)))) for each in entries]
                return boolean(negation(exists(possible(failing))))
            case "select", [projection]:
                return possible(
                    [_within(each, found) for each in entries for found in self._on(each, projection, focus)]
                )
            case ("repeat", [_]) | ("descendants", []):
                if arguments and not {str(token) for token in arguments[0].scan_values(bool)} <= {
                    "item",
                    "answer",
                    "|",
                }:
                    raise Unsupported("it repeats a path other than the items'")
                return [found for each in entries for found in self._descendants(each)]
            case "iif", branches if len(branches) in {2, 3}:
                test, *results = (self._value(each, focus._replace(entries=entries)) for each in branches)
                return _either(is_true(test), *results)
            case "aggregate", [step, start] if step in [parse(each) for each in _TOTALS]:
                return [Entry(call("sum", scalar(self._value(start, focus)), *scalars(entries)))]
            case "ofType" | "as" | "trace", _:
                return entries
        return functions.apply(name, entries, [self._value(each, focus) for each in arguments])

    def _on(self, entry: Entry, tree: Syntax, focus: Focus) -> Collection:
        """An expression's value with one entry as `$this`. Within it, the entry is known to be there."""
        return self._value(tree, focus._replace(entries=[entry._replace(when=TRUE)]))

    def _where(self, entries: Collection, test: Syntax, focus: Focus) -> Collection:
        match test.children:
            case [Tree(data="member", children=[Tree(data="this"), "linkId"]), "=", Tree(data="text", children=[text])]:
                wanted = unquoted(text).strip()
                found = [each for each in entries if string(first(each.value).get("linkId")) == wanted]
                if not found:
                    raise Unsupported(f"it looks for {wanted} where the form has no such item")
                return found
        kept = possible([each.provided(is_true(self._on(each, test, focus))) for each in entries])
        # An answerOption picked by the answer's code now stands for that answer.
        return [each._replace(option=each.option or self._options.get(each.when)) for each in kept]

    def _descendants(self, entry: Entry) -> Collection:
        if id(entry.value) not in self._nested:
            children = functions.member([entry], "item")
            self._nested[id(entry.value)] = [found for each in children for found in (each, *self._descendants(each))]
        return self._nested[id(entry.value)]

    def _variable(self, name: str, field: Field) -> Collection:
        for owner in field.lineage():
            for extension in extensions(owner.source, "variable"):
                if _name(extension) == name:
                    return self._defined(extension, owner)
        given: dict[str, Node | Json] = {
            **dict.fromkeys(("resource", "rootResource"), self._items[self._root]),
            "questionnaire": self._root.source,
            "context": self._items[field],
            "qitem": field.source,
            **{key: Constant(address) for key, address in _GIVEN.items()},
        }
        if name.startswith("ext-"):
            return [Entry(Constant(CORE + name.removeprefix("ext-")))]
        if name == "patient" and self._draft:
            return [Entry(self._patient(self._draft))]
        if name not in given:
            raise Unsupported(f"it reads %{name}, which comes from outside the form")
        return [Entry(given[name])]

    def _patient(self, draft: Draft) -> Json:
        """What a study knows of SDC's `%patient`. Whatever is not read in the end is dropped from the draft."""
        taken = {each.id for each in self._items} | (draft.top.get("attributes", {}).keys() - draft.borrowed)

        def detail(name: str, label: str) -> Name:
            return Name(draft.borrow(Unique(*map(str.lower, taken))(name), label, {"detail": name}))

        called = {" only": "the patient's name", "given": detail("known_as", "Name")}
        return {" only": "the patient", "birthDate": detail("birth_date", "Date of birth"), "name": called}

    def _defined(self, extension: Json, owner: Field) -> Collection:
        if (key := id(extension)) not in self._variables:
            self._variables[key] = None
            try:
                self._variables[key] = self._expression(extension, owner)
            finally:
                if self._variables[key] is None:
                    del self._variables[key]
        if (entries := self._variables[key]) is None:
            raise Unsupported(f"its variable %{_name(extension)} depends on itself")
        return entries

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise Unsupported("its expression is too long")


def _displayed(entry: Entry) -> Entry:
    if not isinstance(entry.value, dict) or "code" not in entry.value:
        return entry
    return Entry(Constant(string(entry.value.get("display")) or string(entry.value["code"])), entry.when)


def _name(variable: Json) -> str:
    return string(first(value_of(variable)).get("name"))


def _reading_answers(node: Node) -> Node:
    """Refuses an expression that finds nothing, as a path with no match would otherwise pass for a rule or formula."""
    if node == BLANK or (isinstance(node, Constant) and node.value is False):
        raise Unsupported("its expression finds nothing, whatever the answers are")
    return node


def _within(outer: Entry, inner: Entry) -> Entry:
    return inner._replace(
        when=all_of(outer.when if isinstance(outer.value, dict) else outer.present, inner.when),
        option=inner.option or outer.option,
    )


def _nth(entries: Collection, index: int) -> Collection:
    if all(each.when == TRUE and "linkId" in first(each.value) for each in entries):
        return entries[index : index + 1]
    if index:
        raise Unsupported("it picks an answer by its position")
    return possible(functions.apply("first", entries, []))


def _either(test: Node, then: Collection, otherwise: Collection = ()) -> Collection:
    if isinstance(test, Constant):
        return then if test.value else otherwise
    both = (*then, *otherwise)
    if all(map(_is_number, both)) and len(runs(then)) < 2 and len(runs(otherwise)) < 2:
        return possible([Entry(choose(test, scalar(then), scalar(otherwise)))])
    return possible([*(each.provided(test) for each in then), *(each.provided(negation(test)) for each in otherwise)])


def _is_number(entry: Entry) -> bool:
    if isinstance(entry.value, Constant):
        return not is_boolean(entry) and not isinstance(entry.value.value, str)
    return not entry.text and not isinstance(entry.value, dict)
