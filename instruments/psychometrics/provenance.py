"""What a report was made from."""

import hashlib
import platform
from importlib import metadata

import numpy as np

from instruments.psychometrics.analysis import Analysis
from instruments.psychometrics.report import Provenance
from instruments.psychometrics.sample import Sample, ranked

_LIBRARIES = {"epro": "epro", "NumPy": "numpy", "SciPy": "scipy", "statsmodels": "statsmodels"}


def provenance(analysis: Analysis) -> Provenance:
    samples = [analysis.everyone, *([] if analysis.second is None else [Sample.of(analysis.second.dataset)])]
    return Provenance(
        digest=_digest(samples),
        rows=sum(map(len, samples)),
        source=analysis.dataset.source,
        choices=_choices(analysis),
        versions=_versions(),
    )


def _digest(samples: list[Sample]) -> str:
    digest = hashlib.sha256()
    for sample in samples:
        data = sample.dataset
        digest.update(f"{data.instrument.key} {len(sample)} {sorted(data.expected.items())}".encode())
        columns = [("", data.participant), ("", data.timepoint), *data.answers.items(), *sorted(data.values.items())]
        for name, column in columns:
            digest.update(repr((name, sorted(map(repr, column.values)))).encode())
            digest.update(ranked(column)[sample.rows].astype("<i4").tobytes())
        for numbers in (sample.seconds(), *map(sample.score, data.scores)):
            digest.update(np.nan_to_num(numbers, nan=np.inf).astype("<f8").tobytes())
    return digest.hexdigest()


def _choices(analysis: Analysis) -> dict[str, str]:
    choices = analysis.choices

    def labels(*keys: str | None) -> str:
        return ", ".join(analysis.main.label(key) for key in keys if key)

    overall = analysis.instrument.scores.get(choices.overall or "")
    stated = {
        "Main timepoint": analysis.timepoint(choices.main),
        "Follow-up": analysis.timepoint(choices.follow_up) if analysis.has_follow_up else "",
        "Arm": labels(choices.arm),
        "Known groups": labels(*choices.groups),
        "Characteristics": labels(*choices.characteristics),
        "Covariates": labels(*choices.covariates),
        "Comparison measures": labels(*choices.measures),
        "Anchor": analysis.anchor_label if choices.anchor else "",
        "Stable": analysis.stable_in_words if choices.anchor else "",
        "Overall score": overall.title if overall else "",
        "Components": str(choices.components or ""),
        "Weight": labels(choices.weight),
        "70% or more missing": "Left out" if choices.leave_out_incomplete else "Kept",
        "Compared with": "" if analysis.second is None else analysis.second.instrument.short_title,
    }
    return {label: text for label, text in stated.items() if text}


def _versions() -> dict[str, str]:
    versions = {"Python": platform.python_version()}
    for label, name in _LIBRARIES.items():
        try:
            versions[label] = metadata.version(name)
        except metadata.PackageNotFoundError:  # a checkout that is not installed
            continue
    return versions
