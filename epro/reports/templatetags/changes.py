from django import template

from epro.responses.timeline.reasons import size_text

register = template.Library()
register.filter(size_text)
