"""The changes to a definition after which earlier answers cannot be read beside later ones."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from epro.catalogue.changes_in_words import type_in_words
from instruments.definition import Instrument, Item, Option, Score
from instruments.descriptions import score_rule
from instruments.numbers import written
from instruments.reasons import listed

_KEPT = "Earlier answers stay in the record and in exports"
_STILL = "It can still be given wherever the earlier version is asked, has been begun or is on paper."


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
        text = f"The question {name} is removed. {_KEPT}, but only the earlier version will add to them."
        yield Stranding(old.id, "removed", text)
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
        return f"the answer ‘{old.label}’ is removed. {_KEPT}. {_STILL}"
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
        return "is removed. Stored values are kept, but responses to the new version will have none."
    parameters = all(old.parameters.get(name) == new.parameters.get(name) for name in score.reads)
    same = parameters and (score.rule, score.fixed) == (later.rule, later.fixed)
    was, now = " ".join(score_rule(old, score)), " ".join(score_rule(new, later))
    rules = "" if same or was == now else f" Before: {was} Now: {now}"
    if scale := list(_of_scale(score, later)):
        changes = listed([*scale, "is worked out in another way"] if rules else scale)
        return f"{changes}.{rules} Stored values are kept, but no change is shown between them and later ones."
    if rules:
        return (
            f"is worked out in another way on the same range.{rules} Stored values are kept, and will be compared with "
            "later ones. If they should not be, give the score a new id."
        )
    return ""


def _of_scale(old: Score, new: Score) -> Iterator[str]:
    if old.text != new.text:
        yield "becomes words" if new.text else "becomes a number"
        return
    if (old.min, old.max) != (new.min, new.max):
        yield f"has another range ({_range(new)}, where it was {_range(old)})"
    if old.better != new.better:
        yield f"has another better end ({new.better or 'neither'}, where it was {old.better or 'neither'})"


def _range(score: Score) -> str:
    return " to ".join("no limit" if end is None else written(end) for end in (score.min, score.max))
