"""Reads a summary as a person would: a table's row by its heading, a PDF by its words."""

import io
import re

from django.urls import reverse
from django.utils.html import strip_tags
from pypdf import PdfReader


def address(participant, name="summary"):
    return reverse(f"reports:{name}", args=[participant.study.key, participant.pk])


def squeezed(text):
    return " ".join(text.split())


def row(html, heading):
    """The cells' texts in the first row whose heading starts with these words."""
    for markup in re.findall(r"<tr\b[^>]*>(.*?)</tr>", html, re.DOTALL):
        first, *cells = (squeezed(strip_tags(cell)) for cell in re.findall(r"<t[hd]\b.*?</t[hd]>", markup, re.DOTALL))
        if f"{first} ".startswith(f"{heading} "):
            return cells
    raise AssertionError(f"No row is headed {heading!r}")


def pdf_pages(content):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]
