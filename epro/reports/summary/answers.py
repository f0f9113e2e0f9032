"""Every answer, with visits side by side, and how each response was given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from epro.reports.summary.history import History
from epro.responses.history import original_answers
from epro.responses.models import Response
from epro.responses.models.response import Sourced
from epro.responses.results.presenters import ShownAnswer, shown_answers, shown_attributes, withheld_in
from epro.responses.sources.values import words_of
from epro.responses.timeline.words import moment_text
from epro.web.dates import shown_date, shown_time
from instruments.definition import Item
from instruments.numbers import written

COLUMNS = 3


@dataclass(frozen=True)
class Column:
    name: str
    when: str
    flags: list[str]
    facts: list[str]
    answers: list[ShownAnswer]


@dataclass(frozen=True)
class Row:
    heading: str
    item: Item
    question: str
    cells: tuple[ShownAnswer, ...]

    @property
    def scale(self) -> str:
        """What a bare number means."""
        item = self.item
        if item.type not in ("rating", "vas") or item.min is None or item.max is None:
            return ""
        ends = ((item.min, item.min_label), (item.max, item.max_label))
        return " to ".join(f"{written(end)} ({label})" if label else written(end) for end, label in ends)


@dataclass(frozen=True)
class AnswerTable:
    columns: list[Column]
    rows: list[Row]


def answer_tables(history: History, *, identify: bool) -> Iterator[AnswerTable]:
    """Responses share a table only if they were asked the very same questions."""
    answers = with_originals(history.responses, identify=identify)
    asked = [
        (_column(each.name, each.response, answers[each.response.pk], identify), each.response)
        for each in history.occasions
        if each.response
    ]
    for _, group in groupby(asked, lambda pair: (pair[1].version_id, [each.question for each in pair[0].answers])):
        columns, responses = zip(*group, strict=True)
        titles = {part.id: part.title for part in responses[0].definition.parts}
        for start in range(0, len(columns), COLUMNS):
            shown = list(columns[start : start + COLUMNS])
            rows = [
                Row(heading_of(cells[0].item, titles), cells[0].item, cells[0].question, cells)
                for cells in zip(*(column.answers for column in shown), strict=True)
            ]
            yield AnswerTable(shown, rows)


def with_originals(responses: Sequence[Response], *, identify: bool) -> dict[int, list[ShownAnswer]]:
    """Each response's answers, by its id."""
    originals = original_answers(responses, identify=identify)
    return {
        response.pk: [
            replace(answer, original=originals.get(response.pk, {}).get(answer.item.id, ""))
            for answer in shown_answers(response, identify=identify)
        ]
        for response in responses
    }


def heading_of(item: Item, titles: dict[str, str]) -> str:
    return ": ".join(dict.fromkeys(filter(None, [titles[item.part], item.heading])))


def _column(name: str, response: Response, answers: list[ShownAnswer], identify: bool) -> Column:
    flags = {"In progress": not response.is_submitted, "Late": response.late, "Partial": response.partial}
    flags["Corrected"] = any(answer.original for answer in answers)
    facts = list(_facts(response, identify))
    return Column(name, when_given(response), [flag for flag, applies in flags.items() if applies], facts, answers)


def when_given(response: Response) -> str:
    """When the response was given, in the participant's time zone. A paper also has the time of its entry."""
    moment = (response.submitted_at or response.saved_at).astimezone(response.participant.zone)
    stamp = shown_time(moment)
    if response.completed_on is None:
        return f"Last saved {stamp}"
    if response.mode == Response.Mode.PAPER or response.completed_on != moment.date():
        return f"Completed {shown_date(response.completed_on)}; entered {stamp}"
    return f"Left unfinished {stamp}" if response.partial and response.visit_id is None else f"Completed {stamp}"


def _facts(response: Response, identify: bool) -> Iterator[str]:
    hidden = withheld_in(response, identify=identify) if response.sources else ()
    for key, value in shown_attributes(response, identify=identify).items():
        attribute = response.definition.attributes[key]
        if attribute.source and key not in hidden:
            value = _as_read(key, response.sources[key], from_form=bool(attribute.source.form))
        yield f"{attribute.label}: {value}"
    if response.completed_by:
        paper = " from paper" * (response.mode == Response.Mode.PAPER)
        yield f"Completed by staff ({response.completed_by}), entered{paper} by {response.entered_by or 'a command'}"
    else:
        yield response.get_mode_display() + (f", entered by {response.entered_by}" if response.entered_by else "")
    yield f"Version {response.version.number}, {response.wording_name}"


def _as_read(name: str, sourced: Sourced, *, from_form: bool) -> str:
    """A value from elsewhere: what the questions went by, and what the scores go by if that has since changed."""
    then, now = moment_text(sourced["words"]), moment_text(words_of(name, sourced["current"]))
    origin = f" (from {sourced['origin']})" if sourced["origin"] and from_form else ""
    return f"{then or 'not known'}{origin}" + f" when asked; scored as {now or 'not known'}" * (now != then)
