"""A definition being put together from another format, with a record of what is lost on the way."""

from dataclasses import dataclass, field
from typing import Any

from instruments.formats.conversion import Finding
from instruments.formats.ranks import Rank

Keys = dict[str, Any]
LONGEST_PLAIN_LIST = 30
"""A drop-down list with more options than this becomes one that can be searched."""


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
    unsure: dict[str, str] = field(default_factory=dict)
    """Answers that the wrong people may now give, each with the item whose lost rule is the cause."""
    boxes: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The text boxes that the source puts inside an option, each with the question and the code."""
    implied: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The same for fields that epro wrote for a question's keys. “Prefer not to say” has no code."""
    withheld: set[str] = field(default_factory=set)
    borrowed: set[str] = field(default_factory=set)
    """The attributes made for what the source reads from another form, or from the participant."""
    unreachable: dict[str, str] = field(default_factory=dict)
    """Those given up again, each with a clause that says why."""

    def add_item(self, name: str, keys: Keys) -> None:
        self.items[name] = keys
        self.fields[name] = True
        if keys.get("show_if"):
            self.skip_rules[name] = True

    def add_score(self, name: str, keys: Keys) -> None:
        self.scores[name] = keys
        self.fields[name] = self.formulas[name] = True
        if keys.get("show_if"):
            self.skip_rules[name] = True

    def borrow(self, name: str, label: str, source: Keys, *, identifying: bool = False) -> str:
        """Adds an attribute that is read from elsewhere, and returns its id."""
        self.top.setdefault("attributes", {})[name] = {"label": label, "identifying": identifying, "from": source}
        self.borrowed.add(name)
        return name

    def note(self, name: str, reason: str) -> None:
        """Report a change that loses no field, skip rule or formula. `name` is empty for the whole form."""
        self.findings.append(Finding(self.name, name, reason))

    def always_ask(self, name: str, cause: str) -> None:
        """Give up an item's skip rule. `cause` is a clause: "it reads a later question"."""
        self.items.get(name, {}).pop("show_if", None)
        self.skip_rules[name] = False
        self.unsure[name] = name
        self.note(name, Rank.ASKED.of(f"Always asked, as its skip rule cannot be used: {cause}."))

    def lose_condition(self, score: str, cause: str) -> None:
        """Give up the rule that says whom a score is for, and so the score."""
        self.skip_rules[score] = False
        self.withhold(score, f"the rule that says whom it is for cannot be used: {cause}")

    def withhold(self, score: str, cause: str) -> None:
        """Keep a score's formula, for whoever mends the cause, but give no value by it."""
        if score in self.withheld:
            return
        keys, reason = self.scores[score], f"Withheld: {cause}."
        own = f"Its own condition is: {keys['show_if']}" if keys.get("show_if") else ""
        keys |= {"show_if": "false", "note": " ".join(filter(None, (reason, keys.get("note"), own)))}
        self.withheld.add(score)
        if score in self.formulas:
            self.formulas[score] = False
        self.note(score, Rank.SCORE.of(f"{reason} Mend that, then change the score's condition from false."))

    def leave_out(self, name: str, cause: str, *, skip_rule: bool = False, formula: bool = False) -> None:
        """Give up a field. The flags say what else goes with one that was never added."""
        rank = Rank.SCORE if formula or name in self.scores else Rank.ASKED
        self.items.pop(name, None)
        self.scores.pop(name, None)
        self.fields[name] = False
        if skip_rule or name in self.skip_rules:
            self.skip_rules[name] = False
        if formula or name in self.formulas:
            self.formulas[name] = False
        self.note(name, rank.of(f"Left out: {cause}."))


def literal(text: str) -> str:
    """The text with its braces doubled, for a question, hint or heading whose braces are only braces."""
    return text.replace("{", "{{").replace("}", "}}")
