"""One instrument's part of the summary."""

from collections.abc import Sequence
from dataclasses import dataclass

from epro.reports.summary.answers import AnswerTable, answer_tables
from epro.reports.summary.charts import Chart, charts_of
from epro.reports.summary.heat_map import HeatMap, heat_map_of
from epro.reports.summary.highlights import ComparisonTable, WorstTable, highlights_of
from epro.reports.summary.history import History, Occasion
from epro.reports.summary.notes import baselines_used, cautions_of, notes_on, yardsticks_of
from epro.reports.summary.scores import ScoreTable, score_table, tables_between
from epro.reports.summary.sentences import Sentence, sentences_on
from epro.reports.summary.text_results import TextResult, in_brief, text_results
from epro.responses.results.presenters import shown_attributes
from instruments.definition import Instrument


@dataclass(frozen=True, kw_only=True)
class Section:
    instrument: Instrument
    sentences: list[Sentence]
    highlights: list[ComparisonTable | WorstTable]
    about: list[tuple[str, str]]
    """What the latest response's wording showed, such as the medication."""
    cautions: list[str]
    baselines: list[Occasion]
    """The visits that have no score of their own."""
    headlines: ScoreTable | None
    notes: list[tuple[str, str]]
    charts: list[Chart]
    further: ScoreTable | None
    further_notes: list[tuple[str, str]]
    between: list[ScoreTable]
    yardsticks: list[tuple[str, str]]
    answers: list[AnswerTable]
    heat_map: HeatMap | None = None
    baselines_used: Sequence[str] = ()
    texts: Sequence[TextResult] = ()


def section_of(history: History, *, identify: bool) -> Section:
    instrument = history.instrument
    attributes = shown_attributes(history.responses[-1], identify=identify)
    further = [score for score in history.scores if score not in history.watched]
    highlights = list(highlights_of(history, identify=identify))
    texts = text_results(history, identify=identify)
    sentences = [*sentences_on(history, identify=identify), *in_brief(texts)]
    return Section(
        instrument=instrument,
        sentences=sentences + [Sentence(each.sentence) for each in highlights if each.sentence],
        highlights=highlights,
        about=[
            (instrument.attributes[key].label, value)
            for key, value in attributes.items()
            if not instrument.attributes[key].source
        ],
        cautions=list(cautions_of(history, identify=identify)),
        baselines=[occasion for occasion in history.occasions if occasion.awaits_follow_up],
        headlines=score_table(history, history.watched),
        notes=notes_on(history.watched),
        charts=charts_of(history),
        further=score_table(history, further),
        further_notes=notes_on(further),
        between=tables_between(history),
        yardsticks=yardsticks_of(history.scores),
        answers=list(answer_tables(history, identify=identify)),
        heat_map=heat_map_of(history, identify=identify),
        baselines_used=baselines_used(history),
        texts=texts,
    )
