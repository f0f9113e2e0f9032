"""Takes out of a draft the formulas and skip rules that would not load, all in one pass."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter

from instruments.errors import ExpressionError
from instruments.expressions import Name, parse, walk
from instruments.formats.drafts import Draft


def prune(draft: Draft) -> None:
    given = {*draft.top.get("attributes", ()), *draft.top.get("parameters", ())}
    questions = {name for name, keys in draft.items.items() if keys.get("type") != "display"}
    reach = _prune_scores(draft, given | questions)
    earlier = set(given)
    for name, keys in draft.items.items():
        if keys.get("show_if") and (cause := _fault(name, keys["show_if"], earlier, questions, reach)):
            draft.always_ask(name, cause)
        if name in questions:
            earlier.add(name)


def _names(source: str) -> list[str]:
    return [node.id for node in walk(parse(source)) if isinstance(node, Name)]


def _absent(name: str) -> str:
    return f"it reads {name}, which is not among this form's questions and scores"


def _prune_scores(draft: Draft, known: Collection[str]) -> dict[str, set[str]]:
    """Drops scores that would not load. For each one kept, gives the questions and attributes it reads at any depth."""
    reads = {}
    for name, keys in list(draft.scores.items()):
        try:
            listed = [each for rule in ("sum", "mean", "percent_of_range") for each in keys.get(rule, ())]
            reads[name] = listed or _names(keys.get("formula", ""))
        except ExpressionError as error:
            draft.leave_out(name, f"its formula cannot be used: {error}")
    reach: dict[str, set[str]] = {}
    for name in _in_order(draft, reads):
        if absent := [each for each in reads[name] if each not in known and each not in reach]:
            draft.leave_out(name, _absent(absent[0]))
        else:
            reach[name] = {source for each in reads[name] for source in reach.get(each, [each])}
    return reach


def _in_order(draft: Draft, reads: dict[str, list[str]]) -> list[str]:
    while True:
        try:
            return [name for name in TopologicalSorter(reads).static_order() if name in reads]
        except CycleError as error:
            for name in error.args[1][1:]:
                draft.leave_out(name, "its formula depends on itself")
                del reads[name]


def _fault(item: str, rule: str, earlier: set[str], questions: set[str], reach: dict[str, set[str]]) -> str:
    try:
        names = _names(rule)
    except ExpressionError as error:
        return str(error)
    for name in names:
        for source in sorted(reach.get(name, {name}) - earlier):
            if source == item:
                return "it reads its own answer"
            return f"it reads {source}, which comes later" if source in questions else _absent(source)
    return ""
