"""A definition being put together from another format, with a record of what is lost on the way."""

from dataclasses import dataclass, field
from typing import Any

from instruments.formats.conversion import Finding

Keys = dict[str, Any]


@dataclass
class Draft:
    """A definition being put together from another format.

    `name` is the form's in the source; the key is made from it. The rest holds a definition's own keys. `top` has
    `title`, and any of `introduction`, `attributes` and so on. Items are flat, each with its own `heading`, `options`
    and whole `show_if`; the writer groups them and names shared answers. With `parts`, each has a `part`.
    """

    name: str
    top: Keys
    parts: dict[str, Keys] = field(default_factory=dict)
    items: dict[str, Keys] = field(default_factory=dict)
    scores: dict[str, Keys] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # By id, whether each thing that the source holds is still carried over.
    fields: dict[str, bool] = field(default_factory=dict)
    skip_rules: dict[str, bool] = field(default_factory=dict)
    formulas: dict[str, bool] = field(default_factory=dict)

    def add_item(self, name: str, keys: Keys) -> None:
        self.items[name] = keys
        self.fields[name] = True
        if keys.get("show_if"):
            self.skip_rules[name] = True

    def add_score(self, name: str, keys: Keys) -> None:
        self.scores[name] = keys
        self.fields[name] = self.formulas[name] = True

    def note(self, name: str, reason: str) -> None:
        """Report a change that loses no field, skip rule or formula. `name` is empty for the whole form."""
        self.findings.append(Finding(self.name, name, reason))

    def always_ask(self, name: str, cause: str) -> None:
        """Give up an item's skip rule. `cause` is a clause: "it reads a later question"."""
        self.items.get(name, {}).pop("show_if", None)
        self.skip_rules[name] = False
        self.note(name, f"Always asked, as its skip rule cannot be used: {cause}.")

    def leave_out(self, name: str, cause: str, *, skip_rule: bool = False, formula: bool = False) -> None:
        """Give up a field. The flags say what else goes with one that was never added."""
        self.items.pop(name, None)
        self.scores.pop(name, None)
        self.fields[name] = False
        if skip_rule or name in self.skip_rules:
            self.skip_rules[name] = False
        if formula or name in self.formulas:
            self.formulas[name] = False
        self.note(name, f"Left out: {cause}.")


def literal(text: str) -> str:
    """The text with its braces doubled, for a question, hint or heading whose braces are only braces."""
    return text.replace("{", "{{").replace("}", "}}")
