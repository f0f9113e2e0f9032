"""A draft as YAML that reads like a questionnaire: items under their headings, and shared answers named once."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby

from instruments.formats.drafts import Draft, Keys
from instruments.formats.names import Unique, slug

_ORDER = ("id", "type", "show_if", "text", "label", "hint", "answers", "options")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")
_PLAIN = re.compile(r"(?:[\w(<=+]|-[\d.])(?:[^\n\t:#]|:(?=\S)|(?<! )#)*(?<! )")


class YamlWriter:
    """Writes a draft as YAML.

    `text` is the definition. `owners` gives, by line number, the id of the item or score there, and the key.
    """

    def __init__(self, draft: Draft, key: str) -> None:
        self._lines: list[str] = []
        self.owners: dict[int, tuple[str, str]] = {}
        self._written = {name: keys for name, keys in draft.items.items() if not keys.get("implied")}
        self._sets = _shared_answers(self._written.values())
        self._mapping({"format": 1, "key": key, **draft.top, "images": None}, 0)
        if self._sets:
            self._lines.append("")
            self._mapping({"answers": {name: json.loads(options) for options, name in self._sets.items()}}, 0)
        self._lines += ["", "parts:" if draft.parts else "items:"]
        if draft.parts:
            self._parts(draft)
        else:
            self._items(self._written.items(), 2)
        if draft.scores:
            self._lines += ["", "scores:"]
        for name, keys in draft.scores.items():
            self._mapping({name: keys}, 2, name)
        if draft.top.get("images"):  # last, as they are long and not for reading
            self._lines.append("")
            self._mapping({"images": draft.top["images"]}, 0)
        self.text = "\n".join(self._lines) + "\n"

    def _parts(self, draft: Draft) -> None:
        for part, members in groupby(self._written.items(), key=lambda entry: entry[1]["part"]):
            self._mapping({part: draft.parts[part]}, 2)
            self._lines.append("    items:")
            self._items(members, 6)

    def _items(self, items: Iterable[tuple[str, Keys]], indent: int) -> None:
        for heading, run in groupby(items, key=lambda entry: entry[1].get("heading")):
            members = {name: self._item(name, keys) for name, keys in run}
            if heading:
                group = {"heading": heading}
                shared = {keys.get("answers") for keys in members.values()}
                if len(members) > 1 and len(shared) == 1 and None not in shared:
                    group["answers"] = [keys.pop("answers") for keys in members.values()][0]  # noqa: RUF015
                self._entry(group, indent, next(iter(members)))
                self._lines.append(" " * indent + "  items:")
            for name, keys in members.items():
                self._entry(keys, indent + 4 if heading else indent, name)

    def _item(self, name: str, keys: Keys) -> Keys:
        item = dict.fromkeys(_ORDER) | keys | {"id": name, "heading": None, "part": None}
        if item["type"] == "choice":
            item["type"] = None
        if item["options"] and (shared := self._sets.get(json.dumps(item["options"]))):
            item |= {"answers": shared, "options": None}
        return item

    def _entry(self, keys: Keys, indent: int, owner: str) -> None:
        first = len(self._lines)
        self._mapping(keys, indent + 2, owner)
        self._lines[first] = " " * indent + "- " + self._lines[first].lstrip()

    def _mapping(self, keys: Mapping[str, object], indent: int, owner: str = "") -> None:
        """Writes a mapping. Keys that hold nothing, or false, are left to their defaults."""
        for key, value in keys.items():
            if value is None or value is False or value in ("", {}, []):
                continue
            if owner:
                self.owners[len(self._lines) + 1] = (owner, key)
            start = f"{' ' * indent}{_scalar(key)}:"
            if isinstance(value, Mapping):
                self._lines.append(start)
                self._mapping(value, indent + 2, owner)
            else:
                self._lines.append(f"{start} {_scalar(value)}")


def _scalar(value: object) -> str:
    if isinstance(value, bool | list):
        return _CONTROL.sub(" ", json.dumps(value, ensure_ascii=False))
    text = _CONTROL.sub(" ", str(value))
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _shared_answers(items: Iterable[Keys]) -> dict[str, str]:
    """A name for each list of options that several items have, made from its ends: `never_to_always`."""
    uses = Counter(json.dumps(keys["options"]) for keys in items if keys.get("options"))
    unique, names = Unique(), {}
    for options in (options for options, count in uses.items() if count > 1):
        labels = [each["label"] if isinstance(each, dict) else each for each in json.loads(options).values()]
        ends = ["_".join(slug(label).lower().split("_")[:3]) for label in (labels[0], labels[-1])]
        names[options] = unique(("_to_" if len(labels) > 2 else "_or_").join(filter(None, ends)) or "answers")
    return names
