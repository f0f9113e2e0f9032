"""The summary in a few lines, for the notes: as plain text, or cut to fit one sheet of paper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.text import Truncator

from epro.reports.summary.attention import Line
from epro.reports.summary.charts import Chart
from epro.reports.summary.diaries import Diary
from epro.reports.summary.person import Summary
from epro.reports.summary.sections import Section
from epro.responses.timeline.reasons import headed

# Lines are estimated on the safe side, so a sheet mostly holds more. The last figure is what US Letter surely holds.
SHEET_LINES = (72, 61, 50)
LINE_BYTES, LONGEST = 105, 400
CHARTS, CHART_LINES, HEADING_LINES = 3, 13, 2.5


@dataclass(frozen=True)
class Passage:
    heading: str
    lines: Sequence[Line]
    share: float
    """The most of the sheet that it may take while others are waiting for room."""
    left_out: int = 0


@dataclass(frozen=True)
class Sheet:
    facts: str
    passages: list[Passage]
    charts: list[Chart]


def plain_text(summary: Summary, made: str) -> str:
    who = ", ".join(filter(None, [summary.code, summary.name]))
    lines = [f"Patient-reported outcomes: {who}", f"{summary.study}. As at {made}.", _facts(summary)]
    for passage in _passages(summary, in_full=True):
        lines += ["", passage.heading.upper()]
        lines += (" ".join(f"- {label}{': ' * bool(label and text)}{text}".split()) for label, text in passage.lines)
    return "\n".join(lines).translate(str.maketrans("“”’−", '""\'-')) + "\n"


def one_sheet(summary: Summary, lines: int) -> Sheet:
    """Each passage first gets its share of the sheet, and then what is left in turn. Whatever is cut is counted."""
    facts = Truncator(_facts(summary)).chars(LONGEST)
    passages = [
        replace(
            each,
            lines=[Line(*(Truncator(" ".join(part.split())).chars(LONGEST) for part in line)) for line in each.lines],
        )
        for each in _passages(summary, in_full=False)
    ]
    title = _height(Line(summary.code, summary.name)) * 2 + _height(Line("", summary.study)) + _height(Line("", facts))
    whole = room = lines - title - (HEADING_LINES + 1) * len(passages) + 4
    kept = [0] * len(passages)
    for is_first_round in (True, False):
        for index, passage in enumerate(passages):
            allowed = min(room, passage.share * whole) if is_first_round else room
            for line in passage.lines[kept[index] :]:
                if (height := _height(line)) > allowed:
                    break
                allowed, room, kept[index] = allowed - height, room - height, kept[index] + 1
    fitted = [
        replace(each, lines=each.lines[:n], left_out=len(each.lines) - n)
        for each, n in zip(passages, kept, strict=True)
    ]
    return Sheet(facts, fitted, _charts(summary) if room >= CHART_LINES else [])


def _height(line: Line) -> float:
    """The lines of paper that it takes. Bytes stand for width, which allows for wide scripts."""
    return math.ceil(len(f"{line.label}: {line.text}".encode()) / LINE_BYTES) + 0.2


def _facts(summary: Summary) -> str:
    return " ".join([*(f"{label}: {value}." for label, value in summary.facts), summary.status]).strip()


def _charts(summary: Summary) -> list[Chart]:
    """The first few charts, with those of what needs attention before the rest."""
    parts: list[Section | Diary] = [*summary.briefs, *summary.diaries]
    charts = [(each.instrument.short_title, chart) for each in parts for chart in each.charts]
    charts.sort(key=lambda pair: not pair[1].is_concerning)
    return [Chart(Truncator(headed(title, chart.title)).chars(60), chart.svg) for title, chart in charts[:CHARTS]]


def _passages(summary: Summary, *, in_full: bool) -> list[Passage]:
    attention = summary.attention
    assert attention is not None
    alerts = [Line(f"Open {each.kind.lower()}", f"{each.title} ({each.source}).") for each in summary.alerts.open]
    reasons = [
        Line(each.heading, f"{each.short}. {each.detail if in_full else each.when}") for each in attention.reasons
    ]
    earlier = [
        Line(f"{each.kind}: {each.title}", f"{each.outcome}: {each.note}") for each in summary.alerts.acknowledged[::-1]
    ]
    passages = [
        Passage("Needs attention", [*alerts, *reasons] or [Line("", attention.verdict)], 0.45),
        Passage("Read with care", [*attention.gaps, *map(Line._make, summary.cautions)], 0.15),
        Passage("Scores", list(_scores(summary, in_full=in_full)), 0.25),
        Passage("Answers", [*(each.line for each in attention.answers), *_unscored(summary)], 0.1),
        Passage("Reviews and acknowledged alerts", [*attention.reviews, *earlier], 0.05),
    ]
    return [passage for passage in passages if passage.lines]


def _scores(summary: Summary, *, in_full: bool) -> Iterator[Line]:
    gaps = summary.attention.gaps if summary.attention else []
    for section in summary.briefs:
        title = section.instrument.short_title
        yield from (Line(title, f"{label}: {value}.") for label, value in section.about)
        for each in section.sentences:
            if Line(title, each.text) not in gaps:
                yield Line(title, f"{each.text} {each.behind * in_full}".strip().removeprefix(f"{title}: "))
        yield from (Line(title, text) for text in section.baselines_used)
    for diary in summary.diaries:
        yield Line(diary.instrument.short_title, diary.sentence)
        yield from (Line(diary.instrument.short_title, f"{label}: {text}.") for label, text in diary.figures)


def _unscored(summary: Summary) -> Iterator[Line]:
    """The latest answers to the forms that have no score."""
    for section in summary.sections:
        if (answers := section.heat_map) and not section.instrument.numeric_scores:
            source = f"{section.instrument.short_title}, {answers.visits[-1]}"
            for label, cells in (row for block in answers.blocks for row in block.rows):
                if answer := cells[-1].answer:
                    yield Line(source, f"{label} — {answer.gloss or answer.text}")
