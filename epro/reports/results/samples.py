"""One instrument's stored scores, sorted into groups. A participant counts once in each."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean

from epro.catalogue.models import Version
from epro.responses.models import Score
from epro.responses.models.response import ResponseQuerySet
from epro.responses.standing import same_scale
from instruments.definition import Instrument

# A timepoint's id and which of its repeats. A diary's entries have neither.
Occasion = tuple[int | None, int | None]
DIARY: Occasion = (None, None)


@dataclass
class Sample:
    values: list[float] = field(default_factory=list)
    bands: Counter[str] = field(default_factory=Counter)


# By occasion and arm's id.
Samples = dict[tuple[Occasion, int | None], Sample]


def samples_of(instrument: Instrument, responses: ResponseQuerySet, *, by_arm: bool) -> dict[str, Samples]:
    """By score. Values from a version whose scale differs from the present one cannot be pooled, and are left out."""
    versions = Version.objects.filter(key=instrument.key).defer("source")
    poolable = {
        (version.pk, key)
        for version in versions
        for key, then in version.instrument.scores.items()
        if key in instrument.scores and same_scale(then, instrument.scores[key])
    }
    names = ("version_id", "participant_id", "participant__arm_id", "visit__timepoint_id", "visit__occurrence")
    rows = Score.objects.filter(response__in=responses, value__isnull=False).values_list(
        "key", "value", "band", *(f"response__{name}" for name in names)
    )
    samples: dict[str, Samples] = defaultdict(lambda: defaultdict(Sample))
    entries: dict[tuple[str, int | None, int], list[float]] = defaultdict(list)
    for key, value, band, version, participant, own_arm, timepoint, repeat in rows.iterator():
        if (version, key) not in poolable:
            continue
        arm = own_arm if by_arm else None
        if timepoint is None:
            entries[key, arm, participant].append(value)
        else:
            sample = samples[key][(timepoint, repeat), arm]
            sample.values.append(value)
            sample.bands[band] += 1
    # Someone who keeps a diary every day must not outweigh someone who writes in it once.
    for (key, arm, _), values in entries.items():
        samples[key][DIARY, arm].values.append(fmean(values))
    return dict(samples)
