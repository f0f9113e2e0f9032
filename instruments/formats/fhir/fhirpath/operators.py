"""FHIRPath's operators. Most give nothing when either side is empty, as our arithmetic does with a blank."""

from instruments.expressions import Constant, Node
from instruments.formats.fhir.fhirpath.collections import (
    Collection,
    Entry,
    boolean,
    count,
    distinct,
    exists,
    holds,
    is_false,
    is_true,
    possible,
    same,
    scalar,
)
from instruments.formats.fhir.fhirpath.nodes import Unsupported, all_of, any_of, call, choose, negation
from instruments.formats.fhir.fhirpath.words import is_text, joined


def binary(operator: str, left: Collection, right: Collection) -> Collection:
    if operator in {"and", "or", "xor", "implies"}:
        return _logic(operator, is_true(left), is_false(left), is_true(right), is_false(right))
    if operator == "|":
        return distinct([*left, *right])
    if operator in {"in", "contains"}:
        one, many = (left, right) if operator == "in" else (right, left)
        found = any_of(*(all_of(each.present, holds(many, each)) for each in one))
        return boolean(found, all_of(exists(one), negation(found)))
    if operator == "&" or (operator == "+" and left and right and all(map(is_text, (*left, *right)))):
        return joined(operator, left, right)
    if operator in {"+", "-", "*", "/", "div", "mod"}:
        return possible([Entry(_arithmetic(operator, left, right))])
    return _comparison(operator, left, right)


def truncated(number: Node) -> Node:
    return choose(call("<", number, Constant(0)), call("roundup", number), call("rounddown", number))


def _logic(operator: str, left: Node, not_left: Node, right: Node, not_right: Node) -> Collection:
    if operator == "and":
        return boolean(all_of(left, right), any_of(not_left, not_right))
    if operator == "or":
        return boolean(any_of(left, right), all_of(not_left, not_right))
    if operator == "implies":
        return boolean(any_of(not_left, right), all_of(left, not_right))
    differ = any_of(all_of(left, not_right), all_of(not_left, right))
    return boolean(differ, any_of(all_of(left, right), all_of(not_left, not_right)))


def _arithmetic(operator: str, left: Collection, right: Collection) -> Node:
    if any(map(is_text, (*left, *right))):
        raise Unsupported("it calculates with a text or a date")
    first, second = scalar(left), scalar(right)
    if operator not in {"div", "mod"}:
        return call(operator, first, second)
    quotient = truncated(call("/", first, second))
    return quotient if operator == "div" else call("-", first, call("*", quotient, second))


def _comparison(operator: str, left: Collection, right: Collection) -> Collection:
    if "~" in operator and any(each.text for each in (*left, *right)):
        raise Unsupported("it compares typed text loosely")
    true = call(operator, scalar(left), scalar(right)) if operator[0] in "<>" else _equal(left, right)
    for side in (left, right):
        if len(side) > 1 and any(each.option and each.option.multiple for each in side):
            true = all_of(
                true, call("=", count(side), Constant(1))
            )  # a list equals one value only if that is all of it
    if "~" in operator:
        true = any_of(true, all_of(negation(exists(left)), negation(exists(right))))
    false = negation(true) if "~" in operator else all_of(exists(left), exists(right), negation(true))
    return boolean(false, true) if operator[0] == "!" else boolean(true, false)


def _equal(left: Collection, right: Collection) -> Node:
    tests = []
    for one in left:
        for other in right:
            # For us two blanks are equal, so one side must be known to be there.
            known = isinstance(one.value, dict | Constant) or isinstance(other.value, Constant)
            tests.append(all_of(same(one, other), one.when if known else one.present, other.when))
    return any_of(*tests)
