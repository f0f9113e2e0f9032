"""Skip rules as instructions that a patient can follow on paper."""

import re
from itertools import groupby
from typing import NamedTuple

from django.utils.text import get_text_list
from django.utils.translation import gettext as _

from epro.coordination.entry.layout import Layout
from instruments.definition import Item, Option
from instruments.descriptions import in_words
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.compiler import compile_tree
from instruments.expressions.functions import equal
from instruments.expressions.tree import walk
from instruments.numbers import written

_LOGIC = frozenset({"=", "!=", "<", "<=", ">", ">=", "and", "or", "not"})
_DURATION_UNITS = {"hours_minutes": "min", "minutes_seconds": "s"}  # symbols, which need no translation
MOST_QUOTED = 8
_DECLINED = ""  # which no option has for its code


class Instructions(NamedTuple):
    """The skip instructions printed above each item and below it, by item id."""

    before: dict[str, str]
    after: dict[str, str]


def instructions(layout: Layout) -> Instructions:
    """The form's skip instructions, one for each run of items that share a rule."""
    found, passed = Instructions({}, {}), 0
    for rule, group in groupby(layout.items, lambda item: item.show_if):
        run = list(group)
        numbers = [layout.numbers[item.id] for item in run if item.id in layout.numbers]
        previous, passed = passed, passed + len(numbers)
        if rule is None or (holds := _settled(layout, rule.tree)):
            continue
        onward = _("go to question %(number)s") % {"number": passed + 1}
        if passed == len(layout.numbers):
            onward = _("you have finished")
        decider, showing = _decided_by(layout, rule.tree)
        closing = [option for option in _boxes(layout, decider) if option not in showing] if decider else []
        is_short = len(closing) <= MOST_QUOTED
        if holds is False:
            found.before[run[0].id] = _("This part does not apply to you: %(go_on)s.") % {"go_on": onward}
        elif (
            numbers
            and decider
            and is_short
            and layout.numbers[decider.id] == previous
            and decider.id not in found.after
        ):
            hiding = _quoted(layout, closing)
            words = _("If you answered %(answers)s, %(go_on)s.")
            found.after[decider.id] = words % {"answers": hiding, "go_on": onward}
        else:
            found.before[run[0].id] = _only_if(numbers, _condition(layout, rule.tree), onward)
    return found


def _settled(layout: Layout, node: Node) -> bool | None:
    """Whether a rule holds, if it reads only what is known of the participant. They could not look that up."""
    names = {each.id for each in walk(node) if isinstance(each, Name)}
    operators = {each.operator for each in walk(node) if isinstance(each, Operation)}
    is_known = names <= layout.instrument.attributes.keys() and all(
        layout.attributes.get(each) not in (None, "") for each in names
    )
    return (
        bool(compile_tree(node, {})(layout.attributes))
        if names and is_known and operators <= _LOGIC | {"has"}
        else None
    )


def _boxes(layout: Layout, item: Item) -> list[Option]:
    """A question's options, and its “prefer not to say”, which a rule reads as no answer."""
    box = layout.instrument.declined_ids.get(item.id)
    return [*item.options, *([Option(_DECLINED, layout.instrument.items[box].text)] if box else [])]


def _only_if(numbers: list[int], condition: str, onward: str) -> str:
    if not numbers:
        return _("Read this only if %(condition)s.") % {"condition": condition}
    if len(numbers) == 1:
        words = _("Answer question %(first)s only if %(condition)s. Otherwise, %(go_on)s.")
    elif len(numbers) == 2:
        words = _("Answer questions %(first)s and %(last)s only if %(condition)s. Otherwise, %(go_on)s.")
    else:
        words = _("Answer questions %(first)s to %(last)s only if %(condition)s. Otherwise, %(go_on)s.")
    return words % {"first": numbers[0], "last": numbers[-1], "condition": condition, "go_on": onward}


def _decided_by(layout: Layout, node: Node) -> tuple[Item | None, list[Option]]:
    """The single-choice question that alone settles a condition, and those of its options that meet it."""
    names = {each.id for each in walk(node) if isinstance(each, Name)}
    operators = {each.operator for each in walk(node) if isinstance(each, Operation)}
    if len(names) == 1 and names <= layout.numbers.keys() and operators <= _LOGIC:
        item, holds = layout.instrument.items[names.pop()], compile_tree(node, {})
        boxes = _boxes(layout, item) if item.type == "choice" else []
        showing = [each for each in boxes if holds({item.id: None if each.code == _DECLINED else each.code})]
        if 0 < len(showing) < len(boxes) and not (item.searchable and len(showing) > MOST_QUOTED):
            return item, showing
    return None, []


def _condition(layout: Layout, node: Node) -> str:
    decider, showing = _decided_by(layout, node)
    if decider:
        words = _("you answered %(answers)s to question %(number)s")
        return words % {"answers": _quoted(layout, showing), "number": layout.numbers[decider.id]}
    match node:
        case Operation("has", (Name(key), Constant(code))) if key in layout.numbers:
            if ticked := [option for option in layout.instrument.items[key].options if equal(option.code, code)]:
                words = _("you ticked %(answer)s in question %(number)s")
                return words % {"answer": _quoted(layout, ticked), "number": layout.numbers[key]}
        case Operation(">" | ">=" as operator, (Operation("max", operands), Constant() as limit)):
            if any_of := _any_of(layout, [Operation(operator, (each, limit)) for each in operands]):
                return any_of
        case Operation("and" | "or" as operator, operands):
            clauses = [
                f"({_condition(layout, each)})" if _is_compound(each) else _condition(layout, each) for each in operands
            ]
            return f" {_('and') if operator == 'and' else _('or')} ".join(clauses)
    return _spelt_out(layout, node)


def _any_of(layout: Layout, conditions: list[Node]) -> str:
    """One phrase for several questions that meet their conditions with the same answers. It is empty if they do not."""
    decided = [_decided_by(layout, each) for each in conditions]
    numbers = sorted({layout.numbers[item.id] for item, _showing in decided if item})
    answers = {_quoted(layout, showing) for _item, showing in decided}
    if len(numbers) < len(decided) or len(answers) > 1:
        return ""
    listed = get_text_list([str(number) for number in numbers], _("and"))
    if 2 < len(numbers) == numbers[-1] - numbers[0] + 1:
        listed = _("%(first)s to %(last)s") % {"first": numbers[0], "last": numbers[-1]}
    return _("you answered %(answers)s to any of questions %(numbers)s") % {"answers": answers.pop(), "numbers": listed}


def _is_compound(node: Node) -> bool:
    return isinstance(node, Operation) and node.operator in ("and", "or")


def _spelt_out(layout: Layout, node: Node) -> str:
    """A condition that has no simpler phrase, with its ids put into words. Quoted answers are left as they are."""
    instrument = layout.instrument
    labels = {key: attribute.label for key, attribute in instrument.attributes.items()}
    labels |= {key: item.label for key, item in instrument.items.items()}
    names = {key: f"“{label}”" for key, label in labels.items()} | layout.answer_names
    used = {each.id for each in walk(node) if isinstance(each, Name)} & names.keys()
    words = in_words(instrument, _labelled(layout, node))
    return re.sub(r"“[^”]*”|\w+", lambda word: names[word[0]] if word[0] in used else word[0], words)


def _labelled(layout: Layout, node: Node) -> Node:
    """The condition with another form's labels in place of its codes, and with units after numbers."""
    match node:
        case Operation(operator, (Name(key) as name, Constant(value))) if operator in _LOGIC | {"has"}:
            item = layout.elsewhere.get(key) or layout.instrument.items.get(key)
            if item is None or value is None:
                return node
            if key in layout.elsewhere and item.type != "rating":
                for option in item.options:
                    if equal(option.code, value):
                        return Operation(operator, (name, Constant(option.label)))
            if (unit := _DURATION_UNITS.get(item.format) or item.unit) and not isinstance(value, str):
                return Operation(operator, (name, Constant(f"{written(value)} {unit}")))
        case Operation(operator, operands):
            return Operation(operator, tuple(_labelled(layout, each) for each in operands))
    return node


def _quoted(layout: Layout, options: list[Option]) -> str:
    return str(get_text_list([f"“{layout.fill(option.label)}”" for option in options], _("or")))
