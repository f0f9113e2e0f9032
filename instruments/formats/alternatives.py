"""A question that is hidden once a later one is answered, as by a “Don't know” beside it.

A rule here reads only earlier answers, so the rule is turned round: the later question is put only if the first is left
blank. The same sets of answers are then possible.
"""

from instruments.expressions import Constant, Name, Node, Operation
from instruments.formats.conjunctions import rule_from, tests_of
from instruments.formats.drafts import Draft, Keys
from instruments.formats.formulas import operation
from instruments.formats.ranks import Rank


def turn_round(draft: Draft) -> None:
    later = dict(draft.items)
    for name, keys in draft.items.items():
        del later[name]
        if keys.get("type") == "display":
            continue
        tests = tests_of(keys)
        blank = operation("not", operation("answered", Name(name)))
        for test in list(tests):
            if other := _left_blank(test, later):
                tests.remove(test)
                keys |= {"show_if": rule_from(tests), "required": None}
                if blank not in (theirs := tests_of(later[other])):
                    later[other]["show_if"] = rule_from([*theirs, blank])
                reason = "It comes before the question that hid it, which is now put only if this one is left blank."
                draft.note(name, Rank.ASKED.of(reason))


def _left_blank(test: Node, later: dict[str, Keys]) -> str:
    """The later question that a test needs to be blank, if that is all that it says."""
    match test:
        case Operation("not", (Operation("answered", (Name(name),)),)) if name in later:
            return name if later[name].get("type") != "display" else ""
        case Operation("not", (Operation("has" | "=", (Name(name), Constant(code))),)) | Operation(
            "!=", (Name(name), Constant(code))
        ) if name in later and list(later[name].get("options") or ()) == [str(code)]:
            return name
    return ""
