"""A language's name for staff, and the markup of a passage in it."""

from django.conf import settings
from django.utils import translation
from django.utils.html import format_html


def language_name(code: str) -> str:
    return str(dict(settings.LANGUAGES).get(code, code))


def language_attributes(code: str) -> str:
    """The HTML attributes `lang` and `dir`, with a space before them."""
    return format_html(' lang="{}" dir="{}"', code, "rtl" if _base(code) in settings.LANGUAGES_BIDI else "ltr")


def is_foreign(code: str) -> bool:
    """Whether the language differs from that of the page that is being made."""
    return bool(code) and _base(code) != _base(translation.get_language() or settings.LANGUAGE_CODE)


def _base(code: str) -> str:
    return code.partition("-")[0]
