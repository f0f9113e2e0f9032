from django import template
from django.utils import translation

from epro.catalogue.languages import is_foreign, language_attributes

register = template.Library()


@register.filter
def lang(code: str) -> str:
    """`<p{{ code|lang }}>` marks words that are not in the page's language."""
    return language_attributes(code) if is_foreign(code) else ""


@register.filter
def page_lang(code: str) -> str:
    """Marks the page's own words, within a passage in the language `code`."""
    return language_attributes(translation.get_language() or "en") if is_foreign(code) else ""
