"""The changes to a definition after which earlier answers cannot be read beside later ones."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from epro.catalogue.changes_in_words import type_in_words
from instruments.definition import Instrument, Item, Option, Score
from instruments.descriptions import score_rule
from instruments.numbers import written

_KEPT = "Earlier answers stay in the record and in exports"


@dataclass(frozen=True)
class Stranding:
    """One such change: to a question, to the answer with `code`, or to a score."""

    id: str
    kind: str
    text: str
    code: int | str | None = None

    @property
    def subject(self) -> tuple[object, ...]:
        return self.id, self.kind, self.code

    @property
    def is_score(self) -> bool:
        return self.kind == "score"

    def concerns(self, answers: Mapping[str, Any]) -> bool:
        answer = answers.get(self.id)
        if self.code is None:
            return answer is not None
        return self.code in answer if isinstance(answer, list) else answer == self.code


def strandings_between(old: Instrument, new: Instrument) -> list[Stranding]:
    found = [each for item in old.questions.values() for each in _of_question(item, new.questions.get(item.id))]
    for key, score in old.scores.items():
        if why := _of_score(old, score, new):
            found.append(Stranding(key, "score", f"The score ‘{score.title}’ {why}"))
    return found


def _of_question(old: Item, new: Item | None) -> Iterator[Stranding]:
    name = f"{old.id} (‘{old.label}’)"
    if new is None:
        yield Stranding(
            old.id, "removed", f"The question {name} is removed. {_KEPT}, but no later ones will join them."
        )
    elif (was := _kind(old)) != (now := _kind(new)):
        text = f"The question {name} changes from {was} to {now}. {_KEPT}, but cannot be compared with later ones."
        yield Stranding(old.id, "type", f"{text} A new id would keep the two apart.")
    elif old.type in ("choice", "multiple"):
        later = {option.code: option for option in new.options}
        for option in old.options:
            if why := _of_option(option, later.get(option.code)):
                yield Stranding(old.id, "answer", f"In {name}, {why}", option.code)


def _kind(item: Item) -> str:
    """What an answer is. A line and a box of text hold the same, but a scale's ends or a unit change its meaning."""
    kind = "text" if item.type == "text" else type_in_words(item).lower()
    if item.type in ("rating", "vas") and item.min is not None and item.max is not None:
        kind += f" of {written(item.min)} to {written(item.max)}"
    return f"{kind} in {item.unit}" if item.unit and not item.is_duration else kind


def _of_option(old: Option, new: Option | None) -> str:
    if new is None:
        return f"the answer ‘{old.label}’ is removed. {_KEPT}, but nobody can give that one again."
    if _plain(old.label) != _plain(new.label):
        return (
            f"code {old.code} changes from ‘{old.label}’ to ‘{new.label}’. Exports put both under that one code, "
            "so if the meaning differs, give the new answer a code of its own."
        )
    if old.value != new.value:
        was, now = ("nothing" if each.value is None else written(each.value) for each in (old, new))
        return f"the answer ‘{old.label}’ counted {was}, and will count {now}. Stored scores are not worked out again."
    return ""


def _plain(label: str) -> str:
    return re.sub(r"\s+", " ", label).strip(" .").casefold()


def _of_score(old: Instrument, score: Score, new: Instrument) -> str:
    later = new.scores.get(score.id)
    if later is None:
        return "is removed. Stored values are kept, but later responses will have none."
    if (score.min, score.max, score.better, score.text) != (later.min, later.max, later.better, later.text):
        return "changes its range or its better end, so no change is shown between earlier and later values."
    parameters = all(old.parameters.get(name) == new.parameters.get(name) for name in score.reads)
    same = parameters and (score.rule, score.fixed) == (later.rule, later.fixed)
    if not same and score_rule(old, score) != score_rule(new, later):
        return (
            "is worked out in another way on the same range. Stored values are kept, and will be compared with later "
            "ones. If they should not be, give the score a new id."
        )
    return ""
