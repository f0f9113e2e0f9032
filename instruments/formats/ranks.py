"""How much a finding matters."""

from enum import IntEnum


class Rank(IntEnum):
    """The lowest matters most."""

    SAFETY = 0
    SCORE = 1
    ASKED = 2
    CHECKED = 3
    DETAIL = 4

    @property
    def heading(self) -> str:
        return _HEADINGS[self]

    def of(self, reason: str) -> str:
        """The reason, marked with this rank. It is still a text, so a finding keeps its three parts."""
        marked = _Reason(reason)
        marked.rank = self
        return marked


class _Reason(str):
    rank: Rank


_HEADINGS = {
    Rank.SAFETY: "Bears on patients' safety",
    Rank.SCORE: "Changes a score",
    Rank.ASKED: "Changes what a patient is asked",
    Rank.CHECKED: "Changes how answers are checked",
    Rank.DETAIL: "Layout and other details",
}


def rank_of(reason: str) -> Rank:
    return reason.rank if isinstance(reason, _Reason) else Rank.DETAIL
