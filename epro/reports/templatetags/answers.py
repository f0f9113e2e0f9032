"""The cells of a table of answers. There may be hundreds, and an included template takes five times as long."""

from html import escape

from django import template
from django.utils.safestring import SafeString

from epro.reports.summary.answers import Row
from epro.reports.summary.heat_map import Cell
from epro.responses.results.presenters import DECLINED, WITHHELD, ShownAnswer
from instruments.flow import State
from instruments.numbers import written

BLANKS = {State.SKIPPED: "Not asked", State.UNANSWERED: "Left blank", State.NOT_REACHED: "Not reached"}

register = template.Library()


@register.filter
def question(row: Row) -> SafeString:
    words = f'<span class="muted">{escape(row.item.id)} </span><bdi>{escape(row.question)}</bdi>'
    return SafeString(words + _caption(row.cells[0].question_gloss) + _caption(row.scale))


@register.filter
def answer(cell: ShownAnswer | None) -> SafeString:
    if cell and cell.is_given:
        code = f'<span class="muted"> ({escape(cell.code)})</span>' if cell.code else ""
        words = f'<b class="lines" dir="auto">{escape(cell.text)}</b>{code}{_caption(cell.gloss)}'
    else:
        words = f'<span class="absent">{escape((cell and cell.text) or "No answer yet")}</span>'
    if cell and cell.original:
        words += f' <span class="caption">Corrected; originally <bdi>{escape(cell.original)}</bdi></span>'
    return SafeString(words)


def _caption(text: str) -> str:
    return f' <span class="caption">{escape(text)}</span>' if text else ""


@register.filter
def heat(cell: Cell) -> SafeString:
    """A heat map's cell. A narrow screen with many visits shows a graded answer's code in place of its words."""
    given = cell.answer
    if given is None or not given.is_given:
        blank = "Not asked" if given is None else DECLINED if given.text == DECLINED else BLANKS[given.state]
        return SafeString(f'<td class="absent">{blank}</td>')
    words = escape(given.gloss or given.text)
    if cell.code:
        words = f'<span class="code" aria-hidden="true">{escape(cell.code)}</span><span class="word">{words}</span>'
    elif given.code:
        words = f'<span class="ungraded">{words}</span>'
    elif given.item.type in ("rating", "vas") and given.item.max is not None and given.text != WITHHELD:
        words += f'<span class="word"> of {written(given.item.max)}</span>'
    mark = '<span class="mark" role="img" aria-label="Concerning">!</span> ' * cell.is_concerning
    shade = "" if cell.shade is None else f' class="shade-{cell.shade}"'
    return SafeString(f'<td{shade} dir="auto">{mark}{words}</td>')
