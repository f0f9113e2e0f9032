"""A cell that answers a question's companion too: `Prefer not to say`, or `Other: a cat`."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from instruments.companion_words import BY_LANGUAGE
from instruments.definition import Item
from instruments.errors import AnswerError
from instruments.tables.cells import fold
from instruments.tables.problems import CellError

_DECLINING = {
    *(fold(words.declined_label) for words in BY_LANGUAGE.values()),
    *(f"{start} not to {verb}" for start in ("prefer", "i prefer", "prefers") for verb in ("say", "answer")),
}
_IN_A_WORD = {"declined", "refused", "rather not say"}  # any of which could be the answer to a text item


class WithCompanion(NamedTuple):
    answer: Any
    companion: str
    its_answer: Any


class CompanionCells:
    def __init__(self, host: Item, companions: Sequence[Item]) -> None:
        self._host = host
        self._own = {fold(text) for option in host.options for text in (str(option.code), option.label)}
        self._tick = next((each for each in companions if each.declines), None)
        self._declining = _DECLINING | (set() if host.type == "text" else _IN_A_WORD)
        self._declining |= {fold(each.text) for each in companions if each.declines}
        self._boxes = {
            fold(label): box
            for box in reversed(companions)
            if not box.declines
            for words in [host.describe(box.host_option)]
            for label in (words, re.split(r"[,(:]", words)[0])  # "Other (please say)" is also just "Other"
        }

    def read(self, text: str) -> WithCompanion | None:
        """None if the cell is the host's alone. Raises `CellError`."""
        if (folded := fold(text)) in self._own:
            return None
        if self._tick and folded.removesuffix(".") in self._declining:
            return WithCompanion(None, self._tick.id, 1)
        label, colon, words = text.partition(":")
        if not (colon and (box := self._boxes.get(fold(label)))):
            return None
        if self._host.type == "multiple" and any(fold(piece) in self._own for piece in re.split("[|;,]", words)):
            return None  # further ticks, which must not pass for words
        try:
            code = [box.host_option] if self._host.type == "multiple" else box.host_option
            return WithCompanion(code, box.id, box.as_recorded.clean(words))
        except AnswerError as error:
            raise CellError(str(error)) from None
