"""A table of answers, scored: its other columns, then each score and band, then notes."""

from collections.abc import Iterator

from instruments.definition import Instrument, Score
from instruments.rounding import display
from instruments.scoring import Result, score
from instruments.tables.answers import AnswerRow, AnswerTable
from instruments.tables.header import column_key
from instruments.tables.memo import Memo
from instruments.tables.reader import Row

_DECIMALS = 4
_NOTES, _THEIR_NOTES = "notes", "original_notes"
_Printed = tuple[str, tuple[str, ...], str]  # a score's id, its cells and a note


def scored_rows(answers: AnswerTable) -> Iterator[list[str]]:
    """The header, then a row for each of the table's. Use none of them until the last has come without an error."""
    instrument, table = answers.instrument, answers.table
    computed = [name for each in instrument.scores.values() for name in _columns(each)]
    kept = _kept_columns(answers, computed)
    yield [*kept.values(), *computed, _NOTES]

    scorer = _Scorer(answers)
    row = None
    for row in table:
        line = [*map(row.cells.__getitem__, kept)]
        notes: dict[str, list[str]] = {}
        for subject, cells, note in scorer.recall(row.cells) or scorer.work_out(row):
            line += cells
            if note:
                notes.setdefault(note, []).append(subject)
        line.append(_sentences(notes) if notes else "")
        yield line
    if row is None:
        table.warnings.append("The table has no rows below its header.")


class _Scorer:
    """Only a row with a new combination of answers has to be read and scored."""

    def __init__(self, answers: AnswerTable) -> None:
        self._answers = answers
        self._scores = list(answers.instrument.scores.values())
        self._visits = _visits(answers.instrument)
        needs = [answers.deciding(each.items) for each in self._scores]
        # The row's own note takes in every other item, so a row that is recalled has no cell that was not checked.
        others = set(answers.positions.values()).difference(*needs)
        needs.append(others | answers.deciding(item.id for item in answers.instrument.conditional))
        if self._visits:  # any cell can change which visits a row holds
            needs = [answers.deciding(answers.positions)] * len(needs)
        self._memo: Memo[_Printed] = Memo(needs)
        self.recall = self._memo.recall

    def work_out(self, row: Row) -> list[_Printed]:
        table, entry = self._answers, self._answers.read(row)
        if entry is None:
            return []
        parts = table.parts or _only_visit(entry, self._visits)
        attributes = table.attributes(row)
        results = score(table.instrument, entry.answers, parts=parts, attributes=attributes, today=table.today)
        printed = [_print(each, results.get(each.id)) for each in self._scores]
        return self._memo.keep(row.cells, [*printed, ("", (), entry.note)])


def _columns(definition: Score) -> list[str]:
    return [definition.id, f"{definition.id}_band"] if definition.bands else [definition.id]


def _kept_columns(answers: AnswerTable, computed: list[str]) -> dict[int, str]:
    table, replaced = answers.table, set(map(column_key, computed))
    items = set(answers.positions.values())
    others = {position: name for position, name in enumerate(table.columns) if position not in items}
    if stale := [name for name in others.values() if column_key(name) in replaced]:
        table.warnings.append(f"These columns were computed afresh: {', '.join(stale)}.")
    return {
        position: _THEIR_NOTES if column_key(name) == _NOTES else name
        for position, name in others.items()
        if column_key(name) not in replaced
    }


def _visits(instrument: Instrument) -> dict[tuple[str, ...], list[str]]:
    """For an instrument that is scored across a baseline and a follow-up, the parts and the items of each."""
    sides = [[part for part in instrument.parts if part.baseline is baseline] for baseline in (True, False)]
    if not all(sides):
        return {}
    return {tuple(part.id for part in side): [item.id for part in side for item in part.items] for side in sides}


def _only_visit(entry: AnswerRow, visits: dict[tuple[str, ...], list[str]]) -> tuple[str, ...] | None:
    """So that a baseline alone says that it awaits the follow-up, and not that half its answers are missing."""
    given = [parts for parts, items in visits.items() if any(entry.answers.get(name) is not None for name in items)]
    return given[0] if len(given) == 1 else None


def _print(definition: Score, result: Result | None) -> _Printed:
    result = result or Result(None, None, "None of its questions was answered.")
    value = "" if result.value is None else display(result.value, max(_DECIMALS, definition.decimals))
    return definition.id, (value, result.band or "") if definition.bands else (value,), result.reason


def _sentences(notes: dict[str, list[str]]) -> str:
    return " ".join([f"{', '.join(subjects)}: {note}" if subjects[0] else note for note, subjects in notes.items()])
