from django import template

from epro.jobs.mail.models import Hold

register = template.Library()


@register.simple_tag
def mail_hold() -> Hold | None:
    return Hold.objects.last()
