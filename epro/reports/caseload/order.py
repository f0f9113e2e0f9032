"""The order of the caseload. Each study gives its first few from an index, and those are merged."""

from collections.abc import Iterable, Iterator

from django.db.models import Case, Exists, Min, OuterRef, When

from epro.reports.caseload.filters import Scope
from epro.responses.models import Alert, CaseloadEntry
from epro.studies.models import Participant

# What to sort by, and the participant's id.
Place = tuple[tuple[float, float], int]


def ordered(scopes: Iterable[Scope], band: str, limit: int) -> list[int]:
    """The ids of the first participants: those with open alerts, then with scores, then with none."""
    studies = list(scopes)
    ids: list[int] = []
    for tier in (_alerted, _scored, _unscored):
        if (room := limit - len(ids)) > 0:
            places = sorted(place for scope in studies for place in tier(scope, band, room))
            ids += (pk for _, pk in places[:room])
    # Someone whose alert is acknowledged between two of the queries is in both.
    return list(dict.fromkeys(ids))


def _alerted(scope: Scope, band: str, limit: int) -> Iterator[Place]:
    """Safety alerts come first, then the longest wait. An alert outlasts a withdrawal."""
    alerts = Alert.objects.open().filter(scope.q("participant__", everyone=True), study=scope.study_id)
    alerts = alerts.filter(participant__is_test=False)
    if band:
        alerts = alerts.filter(Exists(CaseloadEntry.objects.filter(participant=OuterRef("participant"), band=band)))
    rows = alerts.values("participant").annotate(
        urgency=Min(Case(When(safety=True, then=0), default=1)), since=Min("raised_at")
    )
    for row in rows.order_by("urgency", "since", "participant")[:limit]:
        yield (row["urgency"], row["since"].timestamp()), row["participant"]


def _scored(scope: Scope, band: str, limit: int) -> Iterator[Place]:
    """Those who need most attention come first, and among equals the most recently answered."""
    rows = CaseloadEntry.objects.filter(
        scope.q("participant__"), ~_has_alert("participant"), study=scope.study_id, band=band
    )
    rows = rows.order_by("-need", "-answered_on", "participant")
    for need, day, pk in rows.values_list("need", "answered_on", "participant")[:limit]:
        yield (-need, -day.toordinal()), pk


def _unscored(scope: Scope, band: str, limit: int) -> Iterator[Place]:
    """Those with no result come in the order of their enrolment."""
    if not band:
        scored = Exists(CaseloadEntry.objects.filter(participant=OuterRef("pk")))
        rows = Participant.objects.filter(scope.q(), ~scored, ~_has_alert("pk"), study=scope.study_id)
        yield from (((0, 0), pk) for pk in rows.order_by("pk").values_list("pk", flat=True)[:limit])


def _has_alert(participant: str) -> Exists:
    return Exists(Alert.objects.open().filter(participant=OuterRef(participant)))
