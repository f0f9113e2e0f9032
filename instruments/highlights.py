"""Answers that a definition picks out for the clinician's summary. They change no score."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Pair:
    """The ids of three items about one thing. A higher answer is a better outcome, or matters more."""

    label: str
    expected: str
    outcome: str
    importance: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Compare:
    """A table of what was expected against what happened, the most important first."""

    title: str
    pairs: tuple[Pair, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Worst:
    """A table of the answers that count most against a score."""

    title: str
    score: str


Highlight = Compare | Worst
