"""From HTML to laid-out pages. What is the same for every document, its fonts and stylesheets, is loaded once."""

import re
from base64 import b64encode
from functools import lru_cache
from typing import Any

import weasyprint
from weasyprint.html import UA
from weasyprint.text.fonts import FontConfiguration

from epro.documents.lettering import with_labels

OPTIONS = {"pdf_variant": "pdf/ua-1"}
# The default fetcher would read any local file or address that found its way into the page.
FETCHER = weasyprint.URLFetcher(allowed_protocols={"data"})
FONTS = FontConfiguration()
# Users' text is escaped, so these match only what a template or `charts.svg.image` wrote.
STYLE = re.compile(r"<style>(.*?)</style>", re.DOTALL)
CHART = re.compile(r"<svg [^>]*><title>(.*?)</title>.*?</svg>", re.DOTALL)
# Indentation would be parsed and made into boxes, only to be thrown away.
TABLE_INDENT = re.compile(r"(?<=>)\s+(?=</?(table|thead|tbody|tr)\b|<t[hd]\b)")
# WeasyPrint's default rules for footnotes, form controls and side margins, which cost time though no document has any.
UNUSED_DEFAULTS = re.compile(
    r"^(::(foot)?note-|(:is\()?input\b|select\b|  @(left|right|.*-corner)\b).*\}$", re.MULTILINE
)


class _Page(weasyprint.HTML):  # type: ignore[misc]
    def _ua_stylesheets(self, forms: bool = False) -> list[Any]:
        return [_stylesheet(UNUSED_DEFAULTS.sub("", UA).replace("\n::marker", "\nli::marker"))]


def lay_out(html: str) -> Any:
    """Lays out a document. Each chart becomes an `<img class="drawing">`, so it is not parsed and styled as HTML."""
    charts: list[str] = []

    def set_aside(chart: re.Match[str]) -> str:
        charts.append(chart[0])
        return f'<img class="drawing" alt="{chart[1]}">'

    markup = TABLE_INDENT.sub("", CHART.sub(set_aside, STYLE.sub("", html)))
    page = _Page(string=markup, url_fetcher=FETCHER)
    for image, chart in zip(page.etree_element.iterfind(".//img[@class='drawing']"), charts, strict=True):
        image.set("src", f"data:image/svg+xml;base64,{b64encode(with_labels(chart).encode()).decode()}")
    return page.render(FONTS, stylesheets=[_stylesheet(css) for css in STYLE.findall(html)], **OPTIONS)


@lru_cache(maxsize=32)
def _stylesheet(css: str) -> Any:
    return weasyprint.CSS(string=css, url_fetcher=FETCHER, font_config=FONTS)
