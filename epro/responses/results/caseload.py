"""Who is getting worse. The caseload's order and the reasons on its rows both come from here."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, QuerySet

from epro.catalogue.models import Version
from epro.queries import Prepared, insert_all
from epro.responses import models
from epro.responses.models.caseload import CaseloadEntry
from epro.responses.results.presenters import Change, change_in
from epro.studies.models import Participant
from instruments.definition import Instrument, Score


class Reading(NamedTuple):
    value: float
    band: str
    day: date
    visit_id: int | None
    wording: str


Asked = tuple[Instrument, Reading | None]


@dataclass(frozen=True)
class ScoreHistory:
    """One participant's values of one headline score, in the order of their visits. There is at least one."""

    instrument: Instrument
    score: Score
    readings: Sequence[Reading]

    @property
    def first(self) -> Reading:
        return self.readings[0]

    @property
    def latest(self) -> Reading:
        return self.readings[-1]

    @cached_property
    def change(self) -> Change | None:
        return change_in(self.score, self.first.value, self.latest.value) if len(self.readings) > 1 else None

    @property
    def changed_band(self) -> bool:
        return bool(self.first.band and self.latest.band and self.first.band != self.latest.band)

    @property
    def is_worsening(self) -> bool:
        change = self.change
        return change is not None and change.direction == "worse" and (change.beyond_error or self.changed_band)


def band_key(instrument: Instrument, score: Score, band: str) -> str:
    return f"{instrument.key}.{score.id}.{band}"


def headlines_among(scores: Collection[Score]) -> list[Score]:
    """Where none is named a headline, every score that is not supplementary."""
    main = [score for score in scores if not score.supplementary]
    return [score for score in main if score.headline] or main


def same_scale(one: Score, other: Score) -> bool:
    """Whether two versions' values of a score can be compared."""
    return (one.min, one.max, one.better) == (other.min, other.max, other.better)


def score_histories_of(participant_ids: Collection[int]) -> dict[int, list[ScoreHistory]]:
    """By participant, in two queries however many there are."""
    rows = _readings(participant_ids)
    versions = {version.pk: version for version in _versions({row[1] for row in rows})}
    found: dict[tuple[int, str], dict[str, list[Asked]]] = defaultdict(dict)
    for participant_id, version_id, day, visit_id, wording, key, value, band in rows:
        instrument = versions[version_id].instrument
        reading = None if value is None else Reading(value, band, day, visit_id, wording)
        found[participant_id, instrument.key].setdefault(key, []).append((instrument, reading))
    histories: dict[int, list[ScoreHistory]] = defaultdict(list)
    for (participant_id, _), by_score in sorted(found.items()):
        histories[participant_id] += _histories(by_score)
    return histories


@Prepared
def _readings(participant_ids: Collection[int]) -> QuerySet[models.Score, Any]:
    scores = models.Score.objects.filter(response__participant__in=participant_ids).order_by(
        F("response__visit__due_on").asc(nulls_last=True), "response__visit_id", "response__occurrence"
    )
    names = ("participant_id", "version_id", "completed_on", "visit_id", "wording")
    return scores.values_list(*(f"response__{name}" for name in names), "key", "value", "band")


@Prepared
def _versions(ids: Collection[int]) -> QuerySet[Version]:
    return Version.objects.defer("source").filter(pk__in=ids)


def _histories(by_score: dict[str, list[Asked]]) -> Iterator[ScoreHistory]:
    """Each score as its latest version defines it, in the definition's order."""
    latest = {key: asked[-1][0] for key, asked in by_score.items()}
    keys = sorted(latest, key=lambda key: list(latest[key].scores).index(key))
    for score in headlines_among([latest[key].scores[key] for key in keys]):
        if readings := [each for then, each in by_score[score.id] if each and same_scale(then.scores[score.id], score)]:
            yield ScoreHistory(latest[score.id], score, readings)


def update_caseload(participants: Collection[Participant]) -> None:
    """Call it in the transaction that stores their scores, with the participants locked."""
    studies = {participant.pk: participant.study_id for participant in participants}
    if not studies:
        return
    rows: list[CaseloadEntry] = []
    for pk, histories in score_histories_of(list(studies)).items():
        if histories:
            worsening = any(history.is_worsening for history in histories)
            day = max(history.latest.day for history in histories)
            bands = [band_key(each.instrument, each.score, each.latest.band) for each in histories if each.latest.band]
            rows += (
                CaseloadEntry(participant_id=pk, study_id=studies[pk], band=band, worsening=worsening, answered_on=day)
                for band in ["", *bands]
            )
    if outdated := [pk for (pk,) in _entries(list(studies))]:
        CaseloadEntry.objects.filter(pk__in=outdated).delete()
    insert_all(rows)


@Prepared
def _entries(participant_ids: Collection[int]) -> QuerySet[CaseloadEntry, tuple[int]]:
    return CaseloadEntry.objects.filter(participant__in=participant_ids).values_list("pk")
