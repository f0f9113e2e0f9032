"""Rows that can be read but may well be wrong. Those with the same kind of doubt make one question."""

from collections import defaultdict

from epro.studies.participants.doubts import Doubt
from instruments.tables import Problem, Table
from instruments.tables.problems import Choice, Question, name_rows

LEAVE_OUT = Choice("leave-out", "Leave these rows out")
_KEEP = Choice("keep", "They are right: import them")
_LISTED = 8
_DIFFERENT = Choice("keep", "They are different people: enrol them")
_HEADLINES = {
    "same_person": "Some people seem to be enrolled already, or to be listed twice.",
    "similar_person": "Some people may be enrolled already, or be listed twice.",
    "another_person": "Some rows seem to describe someone other than the holder of their code.",
    "before_enrolment": "Some answers are dated long before the participant started.",
    "nearer_another_visit": "Some answers may belong to another visit.",
    "visit_not_open": "Some answers are for a visit that is not open yet.",
    "far_from_window": "Some answers are dated far from their visit.",
    "start_far_away": "Some start dates are years away.",
    "rewritten_number": "Some codes or telephone numbers seem to have lost figures.",
    "taken_back": "Some rows would bring back what staff have taken out.",
}


class Doubts:
    """Gathers a table's doubts. With `ask_unlikely`, as in the browser, the merely unlikely are asked about too."""

    def __init__(self, table: Table, *, ask_unlikely: bool) -> None:
        self._table, self.ask_unlikely = table, ask_unlikely
        self._found: dict[str, dict[int, Doubt]] = defaultdict(dict)
        self.left_out: list[Problem] = []
        self.confirmed: dict[int, list[Doubt]] = {}

    def add(self, row: int, doubt: Doubt) -> None:
        self._found[doubt.kind][row] = doubt

    def settle(self) -> set[int]:
        """Asks or warns, and returns the numbers of all the rows that are to be left out."""
        for kind, doubts in self._found.items():
            key, lines = kind.replace("_", "-"), {row: doubt.message for row, doubt in sorted(doubts.items())}
            message = listed(_HEADLINES.get(kind, "Some dates are hard to believe."), lines)
            if self.ask_unlikely or self._table.assumed(key) or any(doubt.must_ask for doubt in doubts.values()):
                keep = _DIFFERENT if kind in ("same_person", "similar_person") else _KEEP
                answer = self._table.ask(Question(key, message, (LEAVE_OUT, keep), tuple(lines)))
                if answer == LEAVE_OUT.value:
                    self.leave_out(lines)
                elif answer:
                    for row, doubt in doubts.items():
                        self.confirmed.setdefault(row, []).append(doubt)
            else:
                self._table.warnings.append(message)
        self._found.clear()
        return {problem.row for problem in self.left_out if problem.row}

    def leave_out(self, reasons: dict[int, str]) -> None:
        self.left_out += [Problem(row, "", "", reason) for row, reason in reasons.items()]


def listed(headline: str, lines: dict[int, str]) -> str:
    """The headline, then a line for each of the first few rows, and the numbers of the rest."""
    rows = list(lines)
    shown = [f"Row {row}: {lines[row]}" for row in rows[:_LISTED]]
    if rest := rows[_LISTED:]:
        shown.append(f"The like in {name_rows(rest)}.")
    return "\n".join([headline, *shown])
