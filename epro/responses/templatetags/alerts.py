from typing import Any

from django import template
from django.db.models import Count, Min

from epro.responses.alerts.reading import open_safety_alerts

register = template.Library()


@register.simple_tag
def safety_alerts_by_study(user: Any) -> list[Any]:
    if not getattr(user, "is_authenticated", False):
        return []
    studies = open_safety_alerts(user.pk).values("study__key", "study__name")
    return list(studies.annotate(count=Count("pk"), first=Min("pk")).order_by("first"))
