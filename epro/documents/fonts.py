"""Whether this server can print names and answers in the scripts that patients use."""

from typing import Any

from django.core import checks

from epro.documents.press import PrintingUnavailable
from epro.documents.printer import printer

SAMPLES = {"Polish": "łżęś", "Greek": "αβγ", "Cyrillic": "джя", "Arabic": "عربي", "Hindi": "हिन्दी", "Chinese": "中文"}
ADVICE = (
    "Install the Noto fonts with 'apt-get install fonts-noto-core fonts-noto-cjk' (Debian, Ubuntu) "
    "or your system's equivalent, then restart epro."
)


def printing_problem() -> str:
    """What is wrong with printing, or nothing. It prints a sample, which takes a second or two."""
    try:
        missing = printer.print(f'<p style="font-family: Noto Sans, sans-serif">{" ".join(SAMPLES.values())}').missing
    except PrintingUnavailable as error:
        return str(error)
    scripts = [name for name, sample in SAMPLES.items() if set(sample) & set(missing)]
    return f"PDFs show boxes in place of text in: {', '.join(scripts)}. {ADVICE}" if scripts else ""


def check_fonts(**_: Any) -> list[checks.Warning]:
    problem = printing_problem()
    return [checks.Warning(problem, id="documents.W001")] if problem else []
