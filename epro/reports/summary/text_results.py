"""Results in words. They have no scale, so they are shown as they are and never charted or compared."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.text import Truncator

from epro.reports.summary.history import History
from epro.reports.summary.sentences import Sentence
from epro.responses.results.presenters import ShownScore, shown_texts

_IN_BRIEF = 200


@dataclass(frozen=True)
class TextResult:
    title: str
    visits: list[tuple[str, ShownScore]]
    """Each visit at which it applied, by name."""
    is_current: bool
    """Whether it applies to the latest answers, and is not supplementary."""


def text_results(history: History, *, identify: bool) -> list[TextResult]:
    sent = [(each.name, each.response) for each in history.occasions if each.response and each.response.is_submitted]
    shown = [(name, shown_texts(response, identify=identify)) for name, response in sent]
    scores = {key: score for _, each in sent for key, score in each.definition.scores.items() if score.text}
    return [
        TextResult(score.title, visits, key in shown[-1][1] and not score.supplementary)
        for key, score in scores.items()
        if (visits := [(name, texts[key]) for name, texts in shown if key in texts])
    ]


def in_brief(results: list[TextResult]) -> Iterator[Sentence]:
    for each in results:
        visit, latest = each.visits[-1]
        if each.is_current and not latest.reason:
            yield Sentence(f"{each.title} at {visit}: {Truncator(latest.text).chars(_IN_BRIEF).rstrip('.')}.")
