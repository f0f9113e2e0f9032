from functools import cache

from django import template
from django.template.loader import render_to_string
from django.utils.translation import get_language

register = template.Library()


@register.simple_tag
def fixed(name: str) -> str:
    """Includes a template that uses no variable. It is rendered once in each language."""
    return _rendered(name, get_language())


@cache
def _rendered(name: str, language: str | None) -> str:
    return render_to_string(name)
