"""The cells of a table of answers. There may be hundreds, and an included template takes five times as long."""

from html import escape

from django import template
from django.utils.safestring import SafeString

from epro.reports.summary.answers import Row
from epro.responses.results.presenters import ShownAnswer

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
