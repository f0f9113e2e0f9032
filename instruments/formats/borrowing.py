"""What the forms of one file read from each other, and from the participant's details."""

from collections.abc import Iterator, Mapping

from instruments.formats.checks import prune, read_by
from instruments.formats.drafts import Draft, Keys
from instruments.formats.ranks import Rank
from instruments.texts import placeholders

_TEXTS = ("text", "hint", "heading", "introduction", "reminder")
_OCCASIONS = {"latest": "as last answered", "same_visit": "at the same visit", "first": "as first answered"}


def prune_together(drafts: Mapping[str, Draft]) -> None:
    """Prunes the drafts, given by key, until none reads what another has lost."""
    waiting = list(drafts.values())
    while waiting:
        for draft in waiting:
            prune(draft)
        waiting = [draft for draft in drafts.values() if _follow_losses(draft, drafts)]


def explain_borrowing(draft: Draft) -> None:
    """Says where each borrowed value comes from, and forgets those that nothing reads any longer."""
    if not draft.borrowed:
        return
    used = {name for keys in (*draft.items.values(), *draft.scores.values()) for name in read_by(keys)}
    used.update(name for keys, key in _texts(draft) for name in placeholders(keys[key]))
    for name in [name for name in draft.top["attributes"] if name in draft.borrowed]:
        source = draft.top["attributes"][name]["from"]
        if name not in used and name not in draft.fields:
            del draft.top["attributes"][name]
        elif "detail" in source:
            reason = f"It is the participant's {source['detail'].replace('_', ' ')}, as the study records it."
            draft.note(name, Rank.ASKED.of(f"{reason} Check any value that a rule compares it with."))
        else:
            when = _OCCASIONS.get(source["at"], f"at the timepoint whose key is {source['at']}")
            reason = f"It is read from the form {source['form']}, {when}. Until that is answered, it counts as blank."
            draft.note(name, Rank.ASKED.of(reason))


def _follow_losses(draft: Draft, drafts: Mapping[str, Draft]) -> bool:
    before = len(draft.unreachable), len(draft.unsure)
    for name, attribute in list(draft.top.get("attributes", {}).items()):
        source = attribute.get("from") or {}
        if name not in draft.borrowed or (other := drafts.get(source.get("form", ""))) is None:
            continue
        item = source["item"]
        asked = item in other.items and other.items[item].get("type") != "display"
        if item in other.withheld or not (asked or item in other.scores):
            _forget(draft, name, f"is {'withheld' if item in other.withheld else 'left out'} in the form {other.name}")
        elif item in other.unsure:
            draft.unsure.setdefault(name, other.unsure[item])
    return before != (len(draft.unreachable), len(draft.unsure))


def _forget(draft: Draft, name: str, why: str) -> None:
    del draft.top["attributes"][name]
    draft.unreachable[name] = why
    if name in draft.fields:
        draft.leave_out(name, f"what it copies {why}")
    for keys, key in _texts(draft):
        if name in placeholders(keys[key]):
            keys[key] = keys[key].replace(f"{{{name}}}", "…")
            draft.note("", Rank.ASKED.of(f"Its texts have … for {name}, which {why}."))


def _texts(draft: Draft) -> Iterator[tuple[Keys, str]]:
    for keys in (draft.top, *draft.parts.values(), *draft.items.values()):
        yield from ((keys, key) for key in _TEXTS if isinstance(keys.get(key), str))
