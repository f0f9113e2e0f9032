"""Blanking details, and the account of it that lets the trail still be verified."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q

from epro.audit import seals
from epro.audit.models import Detail, Event

ERASED = "participant.erased"
MOVED_ERASED = "moved_answers.erased"
"""Someone else's erasure, which reached what a move of answers had left in this chain."""
ERASURES = (ERASED, MOVED_ERASED)
Values = dict[str, dict[str, Any]]
"""An event's `old` and `new`."""


@dataclass
class Account:
    """Which events of a chain lost what, by their place in it. An erasure's own event holds this."""

    reasons: set[int] = field(default_factory=set)
    values: dict[int, Values] = field(default_factory=dict)
    """What was left of the values once the identifying ones were taken out."""

    @classmethod
    def of(cls, chain: str) -> "Account":
        """The combined account of all the chain's erasures."""
        account = cls()
        for detail in Detail.objects.filter(event__chain=chain, event__action__in=ERASURES):
            if not detail.values_erased and is_intact(detail):
                account.reasons.update(detail.new["reasons"])
                account.values |= {int(place): left for place, left in detail.new["values"].items()}
        return account

    def stored(self) -> dict[str, Any]:
        return {"reasons": sorted(self.reasons), "values": {str(place): left for place, left in self.values.items()}}


def is_intact(detail: Detail) -> bool:
    return seals.digest(detail.values_salt, detail.values) == detail.event.values_digest


def blank(chain: str, redact: Callable[[Event, Values], Values], only: Q | None = None) -> Account:
    """Blanks every reason in the chain, and the values that `redact` would change. Record the account it returns.

    `only` narrows it to some of the chain's events.
    """
    account = Account()
    details = Detail.objects.filter(event__in=Event.objects.filter(only or Q(), chain=chain))
    for detail in details.select_related("event").exclude(event__action__in=ERASURES).order_by("event__sequence"):
        event = detail.event
        blanks: dict[str, str] = {}
        if detail.reason:
            account.reasons.add(event.sequence)
            blanks |= {"reason": "", "reason_salt": ""}
        if not detail.values_erased:
            # Values that were tampered with go too, but get no account: an erasure must not make them look sound.
            sound = is_intact(detail)
            if sound and (left := redact(event, values := json.loads(detail.values))) != values:
                account.values[event.sequence] = left
            if not sound or event.sequence in account.values:
                blanks |= {"values": "", "values_salt": ""}
        if blanks:
            Detail.objects.filter(pk=detail.pk).update(**blanks)
    earlier = details.filter(event__action=ERASED).exclude(reason="")
    account.reasons.update(earlier.values_list("event__sequence", flat=True))
    earlier.update(reason="", reason_salt="")
    return account
