"""From a template that extends `documents/base.html` to a tagged PDF."""

from collections.abc import Mapping
from datetime import datetime
from enum import StrEnum
from typing import Any

from django.template.loader import render_to_string

from epro.documents.press import PrintingUnavailable
from epro.documents.printer import printer
from epro.web.dates import shown_time

__all__ = ["Paper", "PrintingUnavailable", "render_document", "render_pdf"]


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


def render_pdf(template: str, context: Mapping[str, Any], **frame: Any) -> bytes:
    """A template as a PDF. It takes what `render_document` takes, and is safe to call in a web request."""
    return printer.print(render_document(template, context, **frame)).pdf


def render_document(
    template: str,
    context: Mapping[str, Any],
    *,
    identification: str,
    made_at: datetime,
    paper: Paper = Paper.A4,
    synthetic: bool = False,
    test: bool = False,
) -> str:
    """The HTML to print. Every page carries `identification`, `made_at` in its own time zone, and its number."""
    made = shown_time(made_at)
    frame = {"identification": identification, "made": made, "paper": paper.value, "synthetic": synthetic}
    return render_to_string(template, {**context, "document": frame | {"test": test}})
