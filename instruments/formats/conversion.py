"""What a conversion gives: definitions or files, and all that could not be carried over."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from instruments.definition import Instrument
from instruments.formats.ranks import Rank, rank_of


class ConversionError(ValueError):
    """A file that holds no questionnaire. The message names the cause."""


class Finding(NamedTuple):
    """Something left out or changed. `field` is empty when it concerns a whole form, and `form` when the whole file."""

    form: str
    field: str
    reason: str

    @property
    def rank(self) -> Rank:
        return rank_of(self.reason)


class Share(NamedTuple):
    carried: int
    found: int

    def __str__(self) -> str:
        return f"{self.carried:,} of {self.found:,}"


class Definition(NamedTuple):
    """A definition's YAML, and the instrument that it loads as."""

    text: str
    instrument: Instrument


@dataclass(frozen=True, kw_only=True)
class Conversion:
    """A file, read. The definitions' keys differ even without regard to case, and are safe as file names."""

    definitions: Sequence[Definition]
    findings: Sequence[Finding] = ()
    fields: Share
    skip_rules: Share
    formulas: Share


class Written(NamedTuple):
    """One definition in some format."""

    content: bytes
    findings: Sequence[Finding] = ()


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """The findings, each once, with those that matter most first."""
    return sorted(dict.fromkeys(findings), key=lambda each: each.rank)


def grouped(findings: Iterable[Finding]) -> dict[str, dict[str, list[str]]]:
    """The fields concerned, by form and then by reason, in order of rank: many fields usually share a reason."""
    forms: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for form, field, reason in ranked(findings):
        forms[form].setdefault(reason, []).extend([field] if field else [])
    return dict(forms)
