"""The answers that a definition's `highlights` pick out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from epro.documents.charts import Scale
from epro.documents.charts.gap import gap_chart
from epro.reports.summary.history import History
from epro.responses.models import Response
from epro.responses.results.presenters import WITHHELD, ShownAnswer, shown_answers
from instruments.definition import Item
from instruments.highlights import Compare, Pair, Worst

NAMED = 3
# An outcome in this share of its scale, from the worst end, is poor.
POOR = 0.4


@dataclass(frozen=True)
class Reading:
    """A submitted response's answers, in words and as numbers."""

    name: str
    response: Response
    shown: dict[str, ShownAnswer]

    def number(self, key: str) -> float | None:
        answer = self.shown.get(key)
        return float(self.response.answers[key]) if answer and answer.is_given and answer.text != WITHHELD else None


@dataclass(frozen=True)
class Comparison:
    label: str
    weight: float | None
    cells: list[ShownAnswer | None]
    """Importance, expectation and outcome. None has not been asked."""
    verdict: str
    svg: str
    is_poor: bool = False
    """Whether the outcome is in the worse part of its scale, whatever was expected."""


@dataclass(frozen=True)
class ComparisonTable:
    title: str
    sentence: str
    rows: list[Comparison]
    template = "reports/summary/compare.html"


@dataclass(frozen=True)
class WorstTable:
    title: str
    sentence: str
    visits: list[str]
    rows: list[tuple[str, list[ShownAnswer]]]
    template = "reports/summary/worst.html"


def highlights_of(history: History, *, identify: bool) -> Iterator[ComparisonTable | WorstTable]:
    if not history.instrument.highlights:
        return
    readings = [
        Reading(
            each.name,
            response,
            {answer.item.id: answer for answer in shown_answers(response, identify=identify, ticks=True)},
        )
        for each in history.occasions
        if (response := each.response) and response.is_submitted
    ]
    for each in history.instrument.highlights:
        if table := _compare(each, readings) if isinstance(each, Compare) else _worst(each, history, readings):
            yield table


def _compare(highlight: Compare, readings: Sequence[Reading]) -> ComparisonTable | None:
    rows = [_comparison(pair, readings) for pair in highlight.pairs]
    if not any(any(row.cells) for row in rows):
        return None
    rows.sort(key=lambda row: (row.weight is None, -(row.weight or 0)))
    judged = [row for row in rows if row.verdict]
    sentences = []
    # Meeting a low expectation is no good news, so a poor outcome is told first.
    if poor := [row.label for row in rows if row.is_poor]:
        answered = sum(bool(row.cells[2] and row.cells[2].is_given) for row in rows)
        sentences.append(f"The outcome was poor for {len(poor)} of {answered}: {_first(poor)}.")
    if short := [row.label for row in judged if row.verdict == "Fell short"]:
        sentences.append(f"The outcome fell short of expectation for {len(short)} of {len(judged)}: {_first(short)}.")
    if as_feared := [row for row in judged if row.is_poor and row.verdict != "Fell short"]:
        sentences.append(f"For {len(as_feared)} of the poor outcomes, no better had been expected.")
    if judged and not sentences:
        sentences.append(f"The outcome met or exceeded expectation for all {len(judged)} that can be compared.")
    sentence = " ".join(sentences)
    return ComparisonTable(highlight.title, sentence, rows)


def _comparison(pair: Pair, readings: Sequence[Reading]) -> Comparison:
    """The latest outcome, beside the answers that it is scored with: its own visit's, or else the earliest."""
    latest = [each for each in readings if pair.outcome in each.shown][-1:]
    keys = pair.importance, pair.expected, pair.outcome
    sources = {key: next((each for each in [*latest, *readings] if key in each.shown), None) for key in keys}
    cells = [source.shown[key] if (source := sources[key]) else None for key in keys]
    weight, expected, outcome = (source.number(key) if (source := sources[key]) else None for key in keys)
    span = _ends(cells[2].item) if cells[2] else []
    is_poor = outcome is not None and bool(span) and outcome - min(span) < POOR * (max(span) - min(span))
    if expected is None or outcome is None:
        return Comparison(pair.label, weight, cells, "", "", is_poor)
    verdict = "Met" if outcome == expected else "Exceeded" if outcome > expected else "Fell short"
    ends = [expected, outcome, *(end for cell in cells[1:] if cell for end in _ends(cell.item))]
    scale = Scale(min(ends), max(*ends, min(ends) + 1))
    chart = gap_chart(title=pair.label, ring=expected, dot=outcome, scale=scale)
    return Comparison(pair.label, weight, cells, verdict, chart, is_poor)


def _ends(item: Item) -> list[float]:
    return [float(option.code) for option in item.options] or [end for end in (item.min, item.max) if end is not None]


def _worst(highlight: Worst, history: History, readings: Sequence[Reading]) -> WorstTable | None:
    score = history.instrument.scores[highlight.score]
    asked = [each for each in readings if each.shown.keys() >= score.terms.keys()]
    if not asked:
        return None
    latest, shortfalls = asked[-1], {}
    for key, value in score.item_values(latest.response.flow().answers).items():
        best = score.terms[key].max if score.better == "higher" else score.terms[key].min
        if value is not None and best is not None:
            shortfalls[key] = abs(float(best) - value)
    if not shortfalls:
        return None
    keys = sorted((key for key in shortfalls if shortfalls[key]), key=lambda key: -shortfalls[key])
    named = _first([f"{latest.shown[key].item.label} (“{latest.shown[key].text}”)" for key in keys])
    sentence = f"{highlight.title} at {latest.name}: {named or f'none of the {len(shortfalls)} answered'}."
    columns = [asked[0], latest] if len(asked) > 1 else asked
    rows = [(latest.shown[key].item.label, [each.shown[key] for each in columns]) for key in keys]
    return WorstTable(highlight.title, sentence, [each.name for each in columns], rows)


def _first(names: Sequence[str]) -> str:
    return ", ".join(names[:NAMED]) + (f" and {len(names) - NAMED} more" if len(names) > NAMED else "")
