"""A table of answers, scored: its other columns, then each score and band, then notes."""

from collections.abc import Iterator

from instruments.definition import Score
from instruments.rounding import display
from instruments.scoring import Result, score
from instruments.tables.answers import AnswerTable
from instruments.tables.header import column_key
from instruments.tables.memo import Memo
from instruments.tables.occasions import Occasions
from instruments.tables.reader import Row
from instruments.tables.redcap_rows import elsewhere

_DECIMALS = 4
_NOTES, _THEIR_NOTES = "notes", "original_notes"
_ELSEWHERE = "No answers: the row is from another instrument or event."
_Printed = tuple[str, tuple[str, ...], str]  # a score's id, its cells and a note


def scored_rows(answers: AnswerTable) -> Iterator[list[str]]:
    """The header, then a row for each of the table's. Use none of them until the last has come without an error."""
    instrument, table = answers.instrument, answers.table
    computed = [name for each in instrument.scores.values() for name in _columns(each)]
    kept = _kept_columns(answers, computed)
    yield [*kept.values(), *computed, _NOTES]

    scorer = _Scorer(answers)
    is_elsewhere = elsewhere(table, instrument)
    row = None
    for row in table:
        line = [*map(row.cells.__getitem__, kept)]
        if is_elsewhere and is_elsewhere(row):
            yield [*line, *[""] * len(computed), _ELSEWHERE]
            continue
        notes: dict[str, list[str]] = {}
        for subject, cells, note in scorer.recall(row.cells) or scorer.work_out(row):
            line += cells
            if note:
                notes.setdefault(note, []).append(subject)
        line.append(_sentences(notes) if notes else "")
        yield line
    answers.warn_of_strays()
    if row is None:
        table.warnings.append("The table has no rows below its header.")


class _Scorer:
    """Scores rows. Only a row with a new combination of answers has to be read and scored."""

    def __init__(self, answers: AnswerTable) -> None:
        self._answers = answers
        self._scores = list(answers.instrument.scores.values())
        self._occasions = Occasions(answers)
        needs = [answers.deciding(each.items) for each in self._scores]
        # The row's own note takes in every other item, so a row that is recalled has no cell that was not checked.
        others = set(answers.positions.values()).difference(*needs)
        noted = (item.id for item in answers.instrument.questions.values() if item.host)
        needs.append(others | answers.deciding([*(item.id for item in answers.instrument.conditional), *noted]))
        needs = [each | self._occasions.deciding for each in needs]
        self._memo: Memo[_Printed] = Memo(needs)
        self.recall = self._memo.recall

    def work_out(self, row: Row) -> list[_Printed]:
        table, occasions = self._answers, self._occasions
        given, attributes = table.given(row), table.attribute_cells.read(row)
        if given is None or attributes is None:
            return []
        given, parts = occasions.with_baseline(row, given, occasions.parts(row, given))
        today, now = occasions.when(row)
        entry = table.shown(row, given, parts, today, now)
        results = score(table.instrument, entry.answers, parts=parts, attributes=attributes, today=today, now=now)
        printed = [_print(each, results.get(each.id)) for each in self._scores]
        return self._memo.keep(row.cells, [*printed, ("", (), entry.note)])


def _columns(definition: Score) -> list[str]:
    return [definition.id, f"{definition.id}_band"] if definition.bands else [definition.id]


def _kept_columns(answers: AnswerTable, computed: list[str]) -> dict[int, str]:
    table, replaced = answers.table, set(map(column_key, computed))
    items = {*answers.positions.values(), *table.spent}
    others = {position: name for position, name in enumerate(table.columns) if position not in items}
    if stale := [name for name in others.values() if column_key(name) in replaced]:
        table.warnings.append(f"These columns were computed afresh: {', '.join(stale)}.")
    return {
        position: _THEIR_NOTES if column_key(name) == _NOTES else name
        for position, name in others.items()
        if column_key(name) not in replaced
    }


def _print(definition: Score, result: Result | None) -> _Printed:
    result = result or Result(None, None, "None of its questions was answered.")
    value = result.text if result.value is None else display(result.value, max(_DECIMALS, definition.decimals))
    return definition.id, (value, result.band or "") if definition.bands else (value,), result.reason


def _sentences(notes: dict[str, list[str]]) -> str:
    return " ".join([f"{', '.join(subjects)}: {note}" if subjects[0] else note for note, subjects in notes.items()])
