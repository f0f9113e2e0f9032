"""Limits on guessing. A try is counted before it is judged, so that tries made at once cannot pass the limit."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.db.models import F, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from epro.accounts.models import Tally
from epro.errors import Refused


class Throttled(Refused):
    def __init__(self, until: datetime) -> None:
        self.minutes = max(1, math.ceil((until - timezone.now()).total_seconds() / 60))
        wait = "a minute" if self.minutes == 1 else f"{self.minutes} minutes"
        super().__init__(f"There have been too many tries. Try again in {wait}.")


@dataclass(frozen=True)
class Limit:
    name: str
    tries: int
    period: timedelta

    def spend(self, subject: object) -> None:
        """Counts a try, or raises `Throttled`. Call it outside any transaction that a refusal would undo."""
        if until := self.blocked_until(subject):
            raise Throttled(until)
        now, tally = timezone.now(), self._tally(subject)
        tally.filter(until__lte=now).delete()
        Tally.objects.bulk_create([Tally(key=self._key(subject), until=now + self.period)], ignore_conflicts=True)
        if not tally.filter(count__lt=self.tries).update(count=F("count") + 1):
            raise Throttled(now + self.period)

    def refund(self, subject: object) -> None:
        """Takes back a try that was right, since only wrong ones count."""
        self._tally(subject).filter(count__gt=0).update(count=F("count") - 1)

    def clear(self, subject: object) -> None:
        self._tally(subject).delete()

    def blocked_until(self, subject: object) -> datetime | None:
        full = self._tally(subject).filter(count__gte=self.tries, until__gt=timezone.now())
        return full.values_list("until", flat=True).first()

    def _tally(self, subject: object) -> QuerySet[Tally]:
        return Tally.objects.filter(key=self._key(subject))

    def _key(self, subject: object) -> str:
        return salted_hmac(f"epro.{self.name}", str(subject), settings.EPRO_FIELD_KEY, algorithm="sha256").hexdigest()


def network_of(request: HttpRequest) -> str:
    """The client's address, or for IPv6 its /64, since one subscriber has all of that to choose from."""
    given = str(request.META.get("REMOTE_ADDR", ""))
    try:
        address = ip_address(given)
    except ValueError:
        return given
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or ip_network((int(address), 64), strict=False))
    return given
