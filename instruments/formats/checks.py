"""Takes out of a draft the formulas and skip rules that would not load, and withholds the scores that rest on them."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from instruments.errors import ExpressionError
from instruments.expressions import Name, parse, walk
from instruments.formats.drafts import Draft, Keys


def prune(draft: Draft) -> None:
    given = {*draft.top.get("attributes", ()), *draft.top.get("parameters", ())}
    questions = {name for name, keys in draft.items.items() if keys.get("type") != "display"}
    reach = _prune_scores(draft, given | questions)
    earlier = set(given)
    for name, keys in draft.items.items():
        if keys.get("show_if"):
            _withhold(draft, {each: reach[each] for each in _readable(keys["show_if"]) if each in reach})
            if keys.get("implied"):  # its rule is its host's
                pass
            elif cause := _fault(draft, name, earlier, questions, reach):
                draft.always_ask(name, cause)
            elif doubtful := [each for each in names_in(keys["show_if"]) if each in draft.unsure]:
                draft.unsure.setdefault(name, draft.unsure[doubtful[0]])
        if name in questions:
            earlier.add(name)
    _withhold(draft, reach)


def names_in(source: str) -> list[str]:
    return [node.id for node in walk(parse(source)) if isinstance(node, Name)]


def _readable(source: str) -> list[str]:
    try:
        return names_in(source)
    except ExpressionError:
        return []


def read_by(keys: Keys) -> list[str]:
    """The ids that an item's or a score's rules read, as far as they can be parsed."""
    listed = [each for rule in ("sum", "mean", "percent_of_range") for each in keys.get(rule, ())]
    return [*listed, *(name for key in ("formula", "show_if") if keys.get(key) for name in _readable(keys[key]))]


def _absent(draft: Draft, name: str) -> str:
    return f"it reads {name}, which " + draft.unreachable.get(name, "is not among this form's questions and scores")


def _prune_scores(draft: Draft, known: Collection[str]) -> dict[str, set[str]]:
    """Drops scores that would not load. For each one kept, gives every id that it reads, at any depth."""
    reads = {}
    for name, keys in list(draft.scores.items()):
        try:
            if "formula" in keys:
                parse(keys["formula"])
            reads[name] = read_by(keys)
        except ExpressionError as error:
            draft.leave_out(name, f"its formula cannot be used: {error}")
    reach: dict[str, set[str]] = {}
    for name in _in_order(draft, reads):
        condition = _readable(draft.scores[name].get("show_if") or "true")
        if absent := [each for each in condition if each not in known and each not in reach]:
            draft.lose_condition(name, _absent(draft, absent[0]))
            reads[name] = read_by(draft.scores[name])
        if absent := [each for each in reads[name] if each not in known and each not in reach]:
            draft.leave_out(name, _absent(draft, absent[0]))
        else:
            reach[name] = {source for each in reads[name] for source in (each, *reach.get(each, ()))}
    return reach


def _in_order(draft: Draft, reads: dict[str, list[str]]) -> list[str]:
    while True:
        try:
            return [name for name in TopologicalSorter(reads).static_order() if name in reads]
        except CycleError as error:
            circle = error.args[1][1:]
            if gated := [
                each for each in circle if set(circle) & set(_readable(draft.scores[each].get("show_if") or "true"))
            ]:
                draft.lose_condition(gated[0], "it depends on the score itself")
                reads[gated[0]] = read_by(draft.scores[gated[0]])
                continue
            for name in circle:
                draft.leave_out(name, "its formula depends on itself")
                del reads[name]


def _withhold(draft: Draft, reach: Mapping[str, set[str]]) -> None:
    """A question that has lost its rule is put to people whom it was not meant for, so a score of it would be wrong."""
    for name, sources in reach.items():
        if doubtful := sorted(sources & draft.unsure.keys()):
            draft.withhold(
                name, f"it depends on {draft.unsure[doubtful[0]]}, whose skip rule could not be carried over"
            )
        elif withheld := sorted(sources & draft.withheld):
            draft.withhold(name, f"it reads {withheld[0]}, which is withheld")


def _fault(draft: Draft, item: str, earlier: set[str], questions: set[str], reach: dict[str, set[str]]) -> str:
    try:
        names = names_in(draft.items[item]["show_if"])
    except ExpressionError as error:
        return str(error)
    for name in names:
        for source in sorted(reach.get(name, {name}) - earlier - reach.keys()):
            if source == item:
                return "it reads its own answer"
            return f"it reads {source}, which comes later" if source in questions else _absent(draft, source)
        if name in draft.withheld:
            return f"it reads {name}, which is withheld"
    return ""
