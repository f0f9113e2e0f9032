"""A participant's external measures, by visit."""

from collections.abc import Sequence
from dataclasses import dataclass

from epro.responses.models import ExternalValue

VISITS_A_TABLE = 6


@dataclass(frozen=True)
class ExternalTable:
    visits: list[str]
    rows: list[tuple[str, list[str]]]


def external_tables(found: Sequence[ExternalValue]) -> list[ExternalTable]:
    values = {(row.measure, row.visit): f"{row.value:.6g}" for row in found}
    measures = sorted({measure for measure, _ in values}, key=lambda measure: measure.pk)
    visits = list(dict.fromkeys(visit for _, visit in values))
    return [
        ExternalTable(
            [visit.name for visit in shown],
            [(measure.label, [values.get((measure, visit), "—") for visit in shown]) for measure in measures],
        )
        for shown in (visits[start : start + VISITS_A_TABLE] for start in range(0, len(visits), VISITS_A_TABLE))
    ]
