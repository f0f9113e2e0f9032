"""Items by visit, shaded by how poor each answer is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from epro.reports.summary.answers import heading_of
from epro.reports.summary.history import History
from epro.reports.summary.notes import gathered
from epro.responses.models import Response
from epro.responses.results.presenters import ShownAnswer, shown_answers
from epro.responses.timeline.reasons import occasion_of
from epro.responses.timeline.tracks import Reading
from instruments.definition import Item
from instruments.flow import State
from instruments.highlights import Compare
from instruments.numbers import written
from instruments.texts import fill, placeholders

COLUMNS, SHADES, SHORT = 6, 4, 14
_OPTIONS_NAMED = 7


@dataclass(frozen=True)
class Cell:
    answer: ShownAnswer | None
    """It is None if the visit did not ask the question."""
    shade: int | None
    """The shade runs from 0, the best answer, to `SHADES`. There is none if neither end is better."""
    is_concerning: bool
    unlike: str = ""
    """How the question differed from the latest one, which heads the row."""

    @property
    def code(self) -> str:
        """What can stand for the words. An ungraded answer has none: 9 for "Does not apply" would read as the worst."""
        return self.answer.code if self.answer and self.shade is not None else ""


@dataclass(frozen=True)
class Block:
    heading: str
    rows: list[tuple[str, list[Cell]]]


@dataclass(frozen=True)
class HeatMap:
    visits: list[str]
    blocks: list[Block]
    is_shaded: bool
    left_out: int
    """How many visits between the first and the latest few there is no room for."""

    @property
    def is_long(self) -> bool:
        """Whether it is too long to start unfolded on a phone."""
        return sum(len(block.rows) for block in self.blocks) > SHORT

    @property
    def noted(self) -> list[tuple[str, list[tuple[str, list[Cell], list[str]]]]]:
        """The blocks, where each row also has a note for each way in which earlier visits asked it."""
        return [
            (block.heading, [(label, cells, self._notes(cells)) for label, cells in block.rows])
            for block in self.blocks
        ]

    def _notes(self, cells: list[Cell]) -> list[str]:
        notes = gathered((visit, cell.unlike) for visit, cell in zip(self.visits, cells, strict=True))
        return [f"{visits}: {note}" for visits, note in notes]

    @property
    def has_codes(self) -> bool:
        """Whether a phone shows codes in place of the earlier visits' words."""
        cells = (cell for block in self.blocks for _, row in block.rows for cell in row[:-1])
        return len(self.visits) > 2 and any(cell.code for cell in cells)


def heat_map_of(history: History, *, identify: bool) -> HeatMap | None:
    """The first response and the latest few. Answers that a `compare` highlight sets out are not shown again."""
    if (timeline := history.timeline) is None:
        return None
    pairs = [pair for each in history.instrument.highlights if isinstance(each, Compare) for pair in each.pairs]
    elsewhere = {key for pair in pairs for key in (pair.expected, pair.importance)}
    responses = [each for each in timeline.responses if each.answers.keys() - elsewhere]
    shown = responses if len(responses) <= COLUMNS else [responses[0], *responses[1 - COLUMNS :]]
    columns = [{each.item.id: each for each in shown_answers(response, identify=identify)} for response in shown]
    items = {key: each.item for column in columns for key, each in column.items() if each.state != State.SKIPPED}
    order = {key: place for place, key in enumerate(history.instrument.items)}
    titles = {part.id: part.title for response in shown for part in response.definition.parts}
    keys = sorted(items.keys() - elsewhere, key=lambda key: (order.get(key, len(order)), key))

    def cells(key: str) -> Iterator[Cell]:
        asked = [response for response, column in zip(shown, columns, strict=True) if _was_put(column.get(key))]
        for response, column in zip(shown, columns, strict=True):
            cell = _cell(column.get(key), timeline.reading(response, key))
            if cell.answer and cell.answer.is_given and response.version_id != asked[-1].version_id:
                cell = replace(cell, unlike=_unlike(key, response, asked[-1]))
            yield cell

    def label(key: str) -> str:
        """A question with no label of its own may show a value, which can differ from visit to visit."""
        item = items[key]
        if item.label != item.text or not placeholders(item.text):
            return item.label
        asked = {column[key].question for column in columns if key in column}
        return asked.pop() if len(asked) == 1 else fill(item.text)

    blocks = [
        Block(heading, [(label(key), list(cells(key))) for key in group])
        for heading, group in groupby(keys, lambda key: titles[items[key].part] or heading_of(items[key], titles))
    ]
    is_shaded = any(cell.shade is not None for block in blocks for _, row in block.rows for cell in row)
    return HeatMap(list(map(occasion_of, shown)), blocks, is_shaded, len(responses) - len(shown)) if blocks else None


def _was_put(answer: ShownAnswer | None) -> bool:
    return answer is not None and answer.state != State.SKIPPED


def _unlike(key: str, response: Response, latest: Response) -> str:
    then, now = (each.version.instrument.items[key] for each in (response, latest))
    words = f"asked as “{fill(then.text)}”" if then.text != now.text else ""
    return "; ".join(filter(None, [words, _scale(then) if _scale(then) != _scale(now) else ""]))


def _scale(item: Item) -> str:
    if item.options:
        labels = [f"“{fill(option.label)}”" for option in item.options]
        if len(labels) > _OPTIONS_NAMED:
            return f"from {len(labels)} answers, {labels[0]} to {labels[-1]}"
        return f"the answers were {', '.join(labels)}"
    if item.min is None or item.max is None:
        return f"in {item.unit}" if item.unit else ""
    return f"on a scale of {written(item.min)} to {written(item.max)} {item.unit}".rstrip()


def _cell(answer: ShownAnswer | None, reading: Reading | None) -> Cell:
    if reading is None or reading.value is None:
        return Cell(answer, None, False)
    severity = reading.measure.severity(reading.value)
    return Cell(answer, None if severity is None else round(SHADES * severity), reading.is_concerning)
