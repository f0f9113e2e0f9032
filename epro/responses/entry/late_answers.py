"""Answers that reach the server some time after they were given, because the patient had no connection."""

import copy
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from django.db import transaction

from epro.responses.alerts.raising import raise_safety_alerts, safety_rules
from epro.responses.entry.loading import locked_response
from epro.responses.history import events_of
from epro.responses.models import Response


def saved_since(response: Response, moment: datetime) -> list[dict[str, Any]]:
    """Each set of answers that was saved after that moment."""
    if response.saved_at <= moment:
        return []
    return [event.detail.new for event in events_of([response]).filter(action="answers.saved", at__gt=moment)]


def alert_on_unstored(response: Response, given: Iterable[Mapping[str, Any]]) -> bool:
    """Raises the safety alerts of answers that were given but not stored, and says whether the response has any.

    A newer answer may have taken their place, or the questionnaire may have closed. The patient still said it.
    """
    unstored = [
        answers
        for answers in given
        if any(value is not None and value != response.answers.get(name) for name, value in answers.items())
    ]
    if not unstored or not safety_rules(response):
        return False
    with transaction.atomic():
        stored = locked_response(response.pk)
        if stored.participant.erased_at or stored.participant.data_withdrawn:
            return False
        for answers in unstored:
            supposed = copy.copy(stored)
            supposed.answers = {**stored.answers, **answers}
            raise_safety_alerts(supposed, before=stored.answers)
            stored.safety_alerted = supposed.safety_alerted
    response.safety_alerted = stored.safety_alerted
    return bool(stored.safety_alerted)
