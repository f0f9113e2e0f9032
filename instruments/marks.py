"""Where a rule comes from, so that a licence holder can check it against the owner's manual."""

from dataclasses import dataclass
from typing import Literal

Source = Literal["paper", "practice", "ours"]

MEANINGS: dict[Source, str] = {
    "paper": "Stated in the instrument's paper.",
    "practice": "Not in the paper: it is how public forms and scoring programs do it.",
    "ours": "The paper is silent or contradicts itself, so this is our decision.",
}


@dataclass(frozen=True, slots=True)
class Mark:
    source: Source
    text: str
