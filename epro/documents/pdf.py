"""From a template that extends `documents/base.html` to a tagged PDF."""

import contextlib
import io
import threading
from collections.abc import Mapping
from datetime import datetime
from enum import StrEnum
from types import ModuleType
from typing import Any

from django.template.loader import render_to_string

from epro.errors import Refused

# Pango's font maps are not safe to share between a server's threads.
_printing = threading.Lock()


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class PrintingUnavailable(Refused):
    """A system library that WeasyPrint needs is not installed."""


def render_pdf(
    template: str,
    context: Mapping[str, Any],
    *,
    identification: str,
    made_at: datetime,
    paper: Paper = Paper.A4,
    synthetic: bool = False,
) -> bytes:
    """Every page carries `identification`, `made_at` in its own time zone, and its number."""
    weasyprint = _weasyprint()
    made = f"{made_at.day} {made_at:%b %Y, %H:%M %Z}"
    frame = {"identification": identification, "made": made, "paper": paper.value, "synthetic": synthetic}
    html = render_to_string(template, {**context, "document": frame})
    # The default fetcher would read any local file or address that found its way into the page.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _printing:
        pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf(pdf_variant="pdf/ua-1")
    return pdf


def _weasyprint() -> ModuleType:
    try:
        # It prints advice of its own before failing.
        with _printing, contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PrintingUnavailable(
            "PDFs need the Pango library, which could not be loaded on the server. Install it with "
            "'apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0' (Debian, Ubuntu), "
            "'dnf install pango' (Fedora) or 'brew install pango' (macOS), then restart epro."
        ) from error
    module: ModuleType = weasyprint
    return module
