"""One instrument's part of the summary."""

from dataclasses import dataclass

from epro.reports.summary.answers import AnswerTable, answer_tables
from epro.reports.summary.charts import Chart, charts_of
from epro.reports.summary.highlights import ComparisonTable, WorstTable, highlights_of
from epro.reports.summary.history import History, Occasion
from epro.reports.summary.notes import cautions_of, notes_on, yardsticks_of
from epro.reports.summary.scores import ScoreTable, score_table, tables_between
from epro.reports.summary.sentences import Sentence, sentences_on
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
    """Those that have no score of their own."""
    headlines: ScoreTable | None
    notes: list[tuple[str, str]]
    charts: list[Chart]
    further: ScoreTable | None
    further_notes: list[tuple[str, str]]
    between: list[ScoreTable]
    yardsticks: list[tuple[str, str]]
    answers: list[AnswerTable]


def section_of(history: History, *, identify: bool) -> Section:
    instrument = history.instrument
    attributes = shown_attributes(history.responses[-1], identify=identify)
    further = [score for score in history.scores if score not in history.headlines]
    highlights = list(highlights_of(history, identify=identify))
    sentences = list(sentences_on(history, identify=identify))
    return Section(
        instrument=instrument,
        sentences=sentences + [Sentence(each.sentence) for each in highlights if each.sentence],
        highlights=highlights,
        about=[(instrument.attributes[key].label, value) for key, value in attributes.items()],
        cautions=list(cautions_of(history)),
        baselines=[occasion for occasion in history.occasions if occasion.awaits_follow_up],
        headlines=score_table(history, history.headlines),
        notes=notes_on(history.headlines),
        charts=charts_of(history),
        further=score_table(history, further),
        further_notes=notes_on(further),
        between=tables_between(history),
        yardsticks=yardsticks_of(history.scores),
        answers=list(answer_tables(history, identify=identify)),
    )
