"""One instrument's stored scores, sorted into groups. A participant counts once in each."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from django.db.models import Count, IntegerField, Q, Value

from epro.catalogue.models import Version
from epro.catalogue.versions import versions_of
from epro.responses.models.response import ResponseQuerySet
from epro.responses.timeline.change import same_scale
from instruments.definition import Instrument, Score

# A timepoint's id and which of its repeats. A diary's entries have neither.
Occasion = tuple[int | None, int | None]
DIARY: Occasion = (None, None)


@dataclass
class Sample:
    values: list[float] = field(default_factory=list)
    bands: Counter[str] = field(default_factory=Counter)


# By occasion and arm's id.
Samples = dict[tuple[Occasion, int | None], Sample]


def left_out_of(
    instrument: Instrument, responses: ResponseQuerySet, versions: Sequence[Version], only: Version | None = None
) -> dict[tuple[Version, str], dict[Occasion, int]]:
    """The scores on other scales, or all but `only`'s, counted by version, score and occasion."""
    unshown = {
        (version.pk, key): version
        for version in versions
        for key, then in version.instrument.numeric_scores.items()
        if (version != only if only else not _is_poolable(then, instrument))
    }
    rows = responses.filter(Q(visit=None) | Q(visit__unscheduled=False), version__in={pk for pk, _ in unshown})
    columns = ("version", "scores__key", "visit__timepoint", "visit__occurrence")
    counts = rows.filter(scores__value__isnull=False).values_list(*columns).annotate(Count("pk"))
    found: dict[tuple[Version, str], dict[Occasion, int]] = {(each, key): {} for (_, key), each in unshown.items()}
    for pk, key, timepoint, repeat, count in counts:
        if version := unshown.get((pk, key)):
            found[version, key][timepoint, repeat] = count
    return {key: each for key, each in found.items() if each}


def _is_poolable(score: Score, instrument: Instrument) -> bool:
    return score.id in instrument.scores and same_scale(score, instrument.scores[score.id])


def samples_of(
    instrument: Instrument, responses: ResponseQuerySet, *, by_arm: bool, study_id: int | None = None
) -> dict[str, Samples]:
    """Each score's samples, without unscheduled visits or versions whose scale differs from the present one."""
    versions = versions_of(instrument.key, study_id)
    poolable = {
        (version.pk, key)
        for version in versions
        for key, then in version.instrument.scores.items()
        if _is_poolable(then, instrument)
    }
    arm = "participant__arm" if by_arm else Value(None, IntegerField())

    def counted(rows: ResponseQuerySet, *by: str) -> Iterator[tuple[Any, ...]]:
        """Each score's values and counts. Scores take few values, so the database counts each and sends it once."""
        scores = rows.filter(scores__value__isnull=False)
        columns = scores.values_list("version", "scores__key", "scores__value", arm, *by).annotate(Count("pk"))
        return (row[1:] for row in columns.iterator() if row[:2] in poolable)

    samples: dict[str, Samples] = defaultdict(lambda: defaultdict(Sample))
    scheduled = responses.filter(visit__unscheduled=False)
    at_visits = counted(scheduled, "visit__timepoint", "visit__occurrence", "scores__band")
    for key, value, arm_id, timepoint, repeat, band, count in at_visits:
        sample = samples[key][(timepoint, repeat), arm_id]
        sample.values += [value] * count
        sample.bands[band] += count
    # Someone who keeps a diary every day must not outweigh someone who writes in it once.
    entries: dict[tuple[str, int | None, int], list[float]] = defaultdict(list)
    for key, value, arm_id, participant, count in counted(responses.filter(visit=None), "participant"):
        entries[key, arm_id, participant] += [value] * count
    for (key, arm_id, _), values in entries.items():
        samples[key][DIARY, arm_id].values.append(fmean(values))
    return dict(samples)
