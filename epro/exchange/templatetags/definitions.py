from django import template
from django.http import HttpRequest

from epro.accounts.requests import actor_of
from epro.exchange.definitions import publishers

register = template.Library()


@register.filter
def may_publish(request: HttpRequest) -> bool:
    return publishers.may_publish(actor_of(request))
