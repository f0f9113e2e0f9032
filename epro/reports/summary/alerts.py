"""A participant's alerts, for a reader who may see them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from epro.responses.models import Alert
from epro.studies.models import Participant
from epro.web.dates import shown_time


@dataclass(frozen=True)
class ShownAlert:
    pk: int
    kind: str
    title: str
    source: str
    outcome: str
    note: str


@dataclass(frozen=True)
class Alerts:
    open: list[ShownAlert]
    acknowledged: list[ShownAlert]


def alerts_of(participant: Participant, alerts: Sequence[Alert]) -> Alerts:
    shown = [_shown(alert, participant) for alert in alerts]
    return Alerts([each for each in shown if not each.outcome], [each for each in shown if each.outcome])


def _shown(alert: Alert, participant: Participant) -> ShownAlert:
    def stamp(moment: datetime) -> str:
        return shown_time(moment.astimezone(participant.zone))

    response, closed = alert.response, alert.acknowledged_at
    occasion = response.visit.name if response.visit else f"entry {response.occurrence}"
    if response.voided_at:
        occasion += " (since moved)" if response.moved_to_id else " (since voided)"
    return ShownAlert(
        pk=alert.pk,
        kind="Safety alert" if alert.safety else "Alert",
        title=alert.title,
        source=f"{response.definition.short_title}, {occasion}; raised {stamp(alert.raised_at)}",
        outcome=f"Acknowledged by {alert.acknowledged_by}, {stamp(closed)}" if closed else "",
        note=alert.note,
    )
