import re
import unicodedata

from django import template
from django.utils import translation

from epro.catalogue.languages import is_foreign, language_attributes

register = template.Library()
_TELEPHONE = re.compile(r"[+(]?\d+(?:[ ()-]+\d+)+")


@register.filter
def lang(code: str) -> str:
    """The attributes that mark words as not in the page's language: `<p{{ code|lang }}>`."""
    return language_attributes(code) if is_foreign(code) else ""


@register.filter
def page_lang(code: str) -> str:
    """Marks the page's own words, within a passage in the language `code`."""
    return language_attributes(translation.get_language() or "en") if is_foreign(code) else ""


@register.filter
def direction(text: str) -> str:
    """The text's direction as `dir="auto"` would find it, which the PDF printer does not look for."""
    first = next((kind for kind in map(unicodedata.bidirectional, text) if kind in ("L", "R", "AL")), "L")
    return "ltr" if first == "L" else "rtl"


@register.filter
def dialable(text: str) -> str:
    """Keeps a telephone number's groups in order. Among right-to-left words they would run backwards."""
    if not (translation.get_language_bidi() or direction(text) == "rtl"):
        return text
    return _TELEPHONE.sub("\N{LEFT-TO-RIGHT OVERRIDE}\\g<0>\N{POP DIRECTIONAL FORMATTING}", text)
