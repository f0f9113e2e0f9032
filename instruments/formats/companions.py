"""Fields that belong inside another question: the box for “Other, please say”, and “Prefer not to say”."""

import re

from instruments.expressions import Constant, Name, Node, Operation
from instruments.expressions.functions import equal
from instruments.formats.checks import read_by
from instruments.formats.conjunctions import rule_from, tests_of
from instruments.formats.drafts import Draft, Keys

_OTHER = re.compile(
    r"\b(other|another|else|specify|self.describe|otr[oa]s?|autres?|ander[es]?|anden|andet|sonstige[sr]?|altro|outr[oa])\b",
    re.IGNORECASE,
)


def fold_implied(draft: Draft) -> None:
    """Turns the fields that epro wrote for `prefer_not_to_say` and `please_say` back into those keys."""
    for name, (host, code) in draft.implied.items():
        keys, owner = draft.items.get(name), draft.items.get(host)
        if keys is None or owner is None:
            continue
        boxes = [each for each in draft.implied.values() if each[0] == host and each[1]]
        if not code and name == f"{host}_declined":
            owner["prefer_not_to_say"] = True
            owner["show_if"] = rule_from([each for each in tests_of(owner) if not _tests(each, name, "!=")])
            _keep_label(draft, "declined_label", keys["text"], "Prefer not to say")
        elif code in owner.get("options", ()) and name == f"{host}_other" + (f"_{code}" if len(boxes) > 1 else ""):
            owner["options"] = with_keys(owner["options"], code, please_say=True)
            _keep_label(draft, "please_say_label", keys["text"], "Please say")
        else:
            continue
        keys["implied"] = True


def place_boxes(draft: Draft) -> None:
    """Puts a text box inside the option that opens it, where the source does, or the option is an “Other”."""
    order = {name: at for at, name in enumerate(draft.items)}
    previous = ""
    for name, keys in draft.items.items():
        is_box = keys.get("type") == "text" and not (keys.get("implied") or keys.get("prefer_not_to_say"))
        host, code = draft.boxes.get(name) or _opened_by(draft, name, previous)
        owner = draft.items.get(host, {})
        if is_box and code in owner.get("options", ()) and order[host] < order[name] and name not in draft.unsure:
            rest = [each for each in tests_of(keys) if _chooses(each, host) != code and each not in tests_of(owner)]
            late = (
                order.get(each, -1) > order[host] or each in draft.scores
                for each in read_by({"show_if": rule_from(rest)})
            )
            if owner.get("part") == keys.get("part") and not any(late):
                keys |= {"in_place": {"of": host, "option": code}, "show_if": rule_from(rest)}
                continue
        previous = previous if keys.get("implied") else name


def with_keys(options: Keys, code: str, **keys: object) -> Keys:
    """A copy of some options, with more keys on one of them."""
    option = options[code]
    return options | {code: (option if isinstance(option, dict) else {"label": option}) | keys}


def _opened_by(draft: Draft, name: str, host: str) -> tuple[str, str]:
    options = draft.items.get(host, {}).get("options") or {}
    if draft.items[name].get("type") == "text" and options:
        for chosen in filter(None, (_chooses(test, host) for test in tests_of(draft.items[name]))):
            for code, option in options.items():
                if equal(code, chosen) and _OTHER.search(option["label"] if isinstance(option, dict) else option):
                    return host, code
    return "", ""


def _chooses(test: Node, host: str) -> str:
    match test:
        case Operation("=" | "has", (Name(name), Constant(code))) if name == host and code is not None:
            return str(code)
    return ""


def _tests(test: Node, name: str, operator: str) -> bool:
    return test == Operation(operator, (Name(name), Constant(1)))


def _keep_label(draft: Draft, key: str, text: str, usual: str) -> None:
    if text != usual:
        draft.top[key] = text
