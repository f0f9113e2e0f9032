"""Skip rules and scoring rules in plain words, for an instrument's page, a codebook or a printed form."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from instruments.definition import Instrument, Item, Origin, Score
from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import equal
from instruments.numbers import exact, written
from instruments.reasons import listed, needed
from instruments.rules import Aggregate, Term

_WORDS = {
    "or": "or",
    "and": "and",
    "=": "is",
    "!=": "is not",
    "<": "is less than",
    "<=": "is at most",
    ">": "is more than",
    ">=": "is at least",
    "has": "includes",
    "+": "+",
    "-": "−",
    "*": "×",
    "/": "÷",
    "^": "^",
}
_OF_MOMENTS = {"<": "is before", "<=": "is no later than", ">": "is after", ">=": "is no earlier than"}
_BINDING = {"or": 1, "and": 2, "+": 4, "-": 4, "*": 5, "/": 5, "^": 6}
_COMPARISON = 3
_OCCASIONS = {"latest": "the latest {}", "first": "the first {}", "same_visit": "{} at the same visit"}
_DETAILS = {
    "age": "the participant's age",
    "birth_date": "the participant's date of birth",
    "start_date": "the participant's start date",
    "site": "the participant's site",
    "arm": "the participant's arm",
    "language": "the participant's language",
    "known_as": "the name that the participant is known by",
}

Forms = Callable[[str], Instrument | None]
"""Finds another form by its key, so that it can be called by its title."""


def skip_rule(instrument: Instrument, item: Item) -> str:
    """An item's skip rule in words, such as: Asked only if q4 is not “No”. It is empty for one always asked."""
    if item.show_if is None:
        return ""
    return f"{'Shown' if item.type == 'display' else 'Asked'} only if {in_words(instrument, item.show_if.tree)}."


def score_rule(instrument: Instrument, score: Score, forms: Forms | None = None) -> list[str]:
    """A score's whole rule in words, a sentence at a time."""
    if isinstance(score.rule, Aggregate):
        sentences = _aggregate(instrument, score.rule)
    else:
        sentences = [f"Worked out as {in_words(instrument, score.rule.tree)}."]
        used = [name for name in score.rule.names if name in instrument.parameters]
        if used:
            sentences.append(f"Here {listed([f'{name} is {written(instrument.parameters[name])}' for name in used])}.")
    for fixed in score.fixed:
        sentences.append(f"The score is {written(fixed.value)} if {in_words(instrument, fixed.when.tree)}.")
    if score.show_if:
        sentences.append(f"It applies only if {in_words(instrument, score.show_if.tree)}.")
    read = [(name, instrument.attributes[name].source) for name in score.reads if name in instrument.attributes]
    return sentences + [f"Here {name} is {origin_in_words(origin, forms)}." for name, origin in read if origin]


def origin_in_words(origin: Origin, forms: Forms | None = None) -> str:
    """Where an attribute is read, as a phrase: "“Weight” in the latest About you". What is not found keeps its key."""
    if origin.detail:
        return _DETAILS[origin.detail]
    source = forms(origin.form) if forms else None
    title, item = (source.short_title, named_in(source, origin.item)) if source else (origin.form, origin.item)
    form = _OCCASIONS[origin.at].format(title) if origin.at in _OCCASIONS else f"{title} at {origin.at}"
    return f"{item} in {form}"


def named_in(instrument: Instrument, key: str) -> str:
    """A question's or a score's own words, in quotes, or its id if the instrument has neither."""
    if key in instrument.questions:
        return f"“{instrument.questions[key].label}”"
    return f"“{instrument.scores[key].title}”" if key in instrument.scores else key


def in_words(instrument: Instrument, node: Node) -> str:
    """An expression, with answers' labels in place of their codes."""
    match node:
        case Name(name):
            return name
        case Constant(value):
            if value is None or isinstance(value, bool):
                return {None: "blank", True: "true", False: "false"}[value]
            return f"“{value}”" if isinstance(value, str) else written(value).replace("-", "−")
        case Operation("=" | "!=" | "has" as operator, (Name(name), Constant(code))) if name in instrument.items:
            item = instrument.items[name]
            labels = [option.label for option in item.options if item.type != "rating" and equal(option.code, code)]
            if labels:
                return f"{name} {_WORDS[operator]} “{labels[0]}”"
    return _operation(instrument, node)


def _operation(instrument: Instrument, node: Operation) -> str:
    words = [in_words(instrument, operand) for operand in node.operands]
    if node.operator in _WORDS:
        for index, operand in enumerate(node.operands):
            if _needs_brackets(node.operator, operand, first=index == 0):
                words[index] = f"({words[index]})"
        items = [instrument.items.get(each.id) for each in node.operands if isinstance(each, Name)]
        of_moments = any(item and item.type in ("date", "time", "datetime") for item in items)
        return f" {(_WORDS | _OF_MOMENTS if of_moments else _WORDS)[node.operator]} ".join(words)
    match node.operator:
        case "today":
            return "today"
        case "now":
            return "the moment of answering"
        case "answered":
            return f"{words[0]} is answered"
        case "if":
            return f"({words[1]} if {words[0]}, otherwise {words[2]})"
        case "negative":
            return f"−({words[0]})"
    return f"{node.operator}({', '.join(words)})"


def _needs_brackets(operator: str, operand: Node, *, first: bool) -> bool:
    if isinstance(operand, Constant):
        return operator == "^" and (exact(operand.value) or 0) < 0
    if not isinstance(operand, Operation) or operand.operator not in _WORDS:
        return False
    outer, inner = _BINDING.get(operator, _COMPARISON), _BINDING.get(operand.operator, _COMPARISON)
    if inner == outer:
        return not first or operator == "^" or outer == _COMPARISON
    # Few readers know that "and" binds before "or".
    return inner < outer or operand.operator == "and"


def _aggregate(instrument: Instrument, rule: Aggregate) -> list[str]:
    names = listed([term.id for term in rule.terms])
    times = "" if rule.times == 1 else f", times {written(rule.times)}"
    if rule.method == "percent_of_range":
        sentences = [f"The sum of {names}, as a percentage of the way from its lowest to its highest value{times}."]
    else:
        sentences = [f"The {rule.method} of {names}{times}."]
    sentences += _values(instrument, rule.terms)
    if len(rule.terms) > 1:
        kind = "scores" if any(term.is_score for term in rule.terms) else "questions"
        rest = "; any that are missing are left out" if rule.min_answered < len(rule.terms) else ""
        sentences.append(f"Needs {needed(rule)} {kind}{rest}.")
    return sentences


def _values(instrument: Instrument, terms: Sequence[Term]) -> list[str]:
    """A sentence for each set of terms whose answers do not simply count as their codes."""
    alike = defaultdict(list)
    for term in terms:
        if term.values is None:
            if term.reverse:
                alike["the scale is turned round"].append(term.id)
            continue
        options = instrument.items[term.id].options
        changed = [option for option in options if term.values[option.code] != option.code]
        values = [(option.code, term.values[option.code]) for option in (changed if len(changed) < 2 else options)]
        counts = [f"{code} is left out" if n is None else f"{code} counts as {written(n)}" for code, n in values]
        if counts:
            alike[f"code {listed(counts)}"].append(term.id)
    return [f"For {'each' if len(names) == len(terms) else listed(names)}, {how}." for how, names in alike.items()]
