from typing import Any

from django import template
from django.db.models import Count, Min, QuerySet

from epro.queries import Prepared
from epro.responses.alerts.reading import open_safety_alerts
from epro.responses.models import Alert

register = template.Library()


@register.simple_tag
def safety_alerts_by_study(user: Any) -> list[Any]:
    """Each study's key and name, how many of its safety alerts are open, and the id of the first."""
    return _by_study(user.pk) if getattr(user, "is_authenticated", False) else []


@Prepared
def _by_study(user_id: int) -> QuerySet[Alert, Any]:
    studies = open_safety_alerts(user_id).values_list("study__key", "study__name")
    return studies.annotate(count=Count("pk"), first=Min("pk")).order_by("first")
