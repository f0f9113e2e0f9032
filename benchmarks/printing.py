"""A participant's PDF, as the clinician downloads it, against WeasyPrint alone."""

import contextlib
import io
from collections.abc import Iterator

import weasyprint
from django.urls import reverse
from pypdf import PdfReader

from benchmarks.browser import Browser, Failure, session_cookie
from benchmarks.figures import Figure, medians, milliseconds
from benchmarks.stack import stack
from epro.studies.models import Role
from tests import cast

ROUNDS = 31
PARAGRAPH = "<p>" + "A plain page has a heading and some paragraphs of ordinary words, and nothing else. " * 5
PLAIN = '<html lang="en"><title>Plain</title><style>body { font: 11pt "Noto Sans", sans-serif }</style><h1>Plain</h1>'
PLAIN += PARAGRAPH * 16


def measure() -> Iterator[Figure]:
    if len(weasyprint.HTML(string=PLAIN).render().pages) != 2:
        raise Failure("With this machine's fonts, the plain document does not make two pages")
    with stack() as site:
        address = site.call(_answer)
        cookie = site.call(session_cookie, "clinician@example.org")
        with contextlib.closing(Browser(site.serve().port, cookie)) as browser:
            pages = len(PdfReader(io.BytesIO(browser.get(address))).pages)
            value, baseline = medians(
                lambda: milliseconds(lambda: browser.get(address)),
                lambda: milliseconds(lambda: weasyprint.HTML(string=PLAIN).write_pdf()),
                rounds=ROUNDS,
            )
    yield Figure(
        work="a participant's PDF",
        against="WeasyPrint on two plain pages",
        value=value,
        baseline=baseline,
        unit="ms",
        at_most=2.5,
        note=f"one TSQM, with its charts and every answer, on {pages} pages",
    )


def _answer() -> str:
    """Makes a participant who has completed TSQM, and returns the address of their PDF."""
    study = cast.make_study("tsqm")
    cast.make_user("clinician", study, Role.CLINICIAN)
    participant = cast.make_participant(study)
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    return reverse("reports:summary_pdf", args=[study.key, participant.pk])
