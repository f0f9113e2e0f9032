"""Each participant's own date, worked out in the query."""

from collections import defaultdict
from datetime import date, datetime
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from django.db.models import Case, DateField, Value, When
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce, NullIf
from django.db.models.lookups import In
from django.utils import timezone


def local_today() -> Case:
    """The participant's date, in a query on visits. SQLite knows no time zones, so it is told each zone's date."""
    zone = Coalesce(NullIf("participant__time_zone", Value("")), "participant__site__time_zone")
    *others, (commonest, _) = _zones_by_date().items()
    # Given a plain list, Django would make an expression of each of some hundreds of zones.
    branches = (When(In(zone, RawSQL(", ".join(["%s"] * len(zones)), zones)), then=Value(day)) for day, zones in others)
    return Case(*branches, default=Value(commonest), output_field=DateField())


def dates_now() -> tuple[date, date]:
    """The earliest and latest dates on Earth. Bounding a query by them lets it use an index."""
    days = _zones_by_date()
    return min(days), max(days)


def _zones_by_date() -> dict[date, list[str]]:
    # Every zone's midnight falls on a quarter of an hour.
    now = timezone.now()
    return _zones_at(now.replace(minute=now.minute // 15 * 15, second=0, microsecond=0))


@lru_cache(maxsize=1)
def _zones_at(moment: datetime) -> dict[date, list[str]]:
    """The time zones by their date at this moment. The date with the most zones comes last."""
    found = defaultdict(list)
    for zone in _all_zones():
        found[moment.astimezone(zone).date()].append(zone.key)
    return dict(sorted(found.items(), key=lambda item: len(item[1])))


@cache
def _all_zones() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in sorted(available_timezones())]
