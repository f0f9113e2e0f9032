"""Reads a summary as a person would: a table's row by its heading, a PDF by its words."""

import io
import re
from html import unescape

from django.urls import reverse
from django.utils.html import strip_tags
from pypdf import PdfReader


def address(participant, name="summary"):
    return reverse(f"reports:{name}", args=[participant.study.key, participant.pk])


def squeezed(text):
    return " ".join(text.split())


def row(html, heading):
    """The cells' texts in the first row whose heading starts with these words."""
    html = re.sub(r'<span class="code" aria-hidden="true">.*?</span>', "", html)
    for markup in re.findall(r"<tr\b[^>]*>(.*?)</tr>", html, re.DOTALL):
        first, *cells = (squeezed(strip_tags(cell)) for cell in re.findall(r"<t[hd]\b.*?</t[hd]>", markup, re.DOTALL))
        if f"{first} ".startswith(f"{heading} "):
            return cells
    raise AssertionError(f"No row is headed {heading!r}")


def pdf_pages(content):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def caseload_rows(response):
    """Each row's text, by the name or code that heads it."""
    listed = response.text.partition('<ol class="plain caseload">')[2].partition("</ol>")[0]
    items = re.findall(r"<li.*?</li>", listed, re.DOTALL)
    return {strip_tags(re.search(r"<h2>.*</h2>", item)[0]): squeezed(strip_tags(item)) for item in items}


def attention(html):
    """The words of the block that a summary opens with."""
    block = re.search(r'<section class="attention.*?</section>', html, re.DOTALL)[0]
    return squeezed(unescape(strip_tags(block.replace("</li>", " </li>").replace("</h3>", " </h3>"))))
