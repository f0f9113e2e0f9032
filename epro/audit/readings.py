"""Recording that someone looked, without an event for every page of a list or every reload."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.models import Event
from epro.audit.trail import Entry, draft, record

SAME_SITTING = timedelta(minutes=15)
LOOK_BACK = 200


def record_reading(actor: Actor, entry: Entry) -> None:
    """Records a reading, unless the trail already has the same one from the last quarter of an hour."""
    event, detail = draft(actor, entry)
    latest = Event.objects.filter(chain=event.chain).order_by("-sequence").values("pk")[:LOOK_BACK]
    same = Event.objects.filter(
        pk__in=latest,
        at__gt=timezone.now() - SAME_SITTING,
        actor=event.actor,
        action=event.action,
        subject=event.subject,
        detail__values=detail.values,
    )
    if not same.exists():
        record(actor, entry)
