"""Recording and removing external measures."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.errors import Conflict, Refused
from epro.responses.models import ExternalMeasure, ExternalValue
from epro.studies.models import Study, Visit
from epro.studies.staff.access import Permission, require
from epro.studies.staff.editing import begin_edit


class ExternalChange(NamedTuple):
    """One value that was stored, with what it replaced. It survives JSON, as a list."""

    visit_id: int
    key: str
    label: str
    old: float | None
    new: float


@transaction.atomic
def record_external(
    *,
    actor: Actor,
    study: Study,
    labels: Mapping[str, str],
    values: Mapping[int, Mapping[str, float]],
    reason: str,
    replace: bool = False,
) -> list[ExternalChange]:
    """Stores all the values, given by visit id and measure key, or none. A stored one changes only with `replace`."""
    access = require(actor, Permission.COORDINATE, study)
    if not all(math.isfinite(value) for given in values.values() for value in given.values()):
        raise Refused("An external measure must be a number.")
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)  # two imports take turns
    measures = {
        key: study.external_measures.get_or_create(key=key, defaults={"label": label})[0]
        for key, label in labels.items()
        if any(key in given for given in values.values())
    }
    made = []
    for batch in batched(sorted(values)):
        visits = access.visits().filter(pk__in=batch).select_related("participant", "timepoint")
        if len(found := list(visits.prefetch_related("external_values__measure"))) < len(batch):
            raise Refused("A visit is not in this study, or not at one of your sites.")
        changes = {visit: _change(visit, values[visit.pk], replace=replace) for visit in found}
        rows = [
            ExternalValue(measure=measures[key], visit=visit, value=value)
            for visit, (_, new) in changes.items()
            for key, value in new.items()
        ]
        ExternalValue.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["visit", "measure"], update_fields=["value"]
        )
        entries = (
            Entry("external.recorded", visit.participant, visit, old, new, reason)
            for visit, (old, new) in changes.items()
            if new
        )
        record(actor, *entries)
        made += [
            ExternalChange(visit.pk, key, measures[key].label, old.get(key), value)
            for visit, (old, new) in changes.items()
            for key, value in new.items()
        ]
    return made


def _change(visit: Visit, given: Mapping[str, float], *, replace: bool) -> tuple[dict[str, float], dict[str, float]]:
    stored = {row.measure.key: row.value for row in visit.external_values.all()}
    new = {key: value for key, value in given.items() if stored.get(key) != value}
    old = {key: stored[key] for key in new if key in stored}
    if old and not replace:
        raise Conflict(f"{visit.participant.code} already has another {min(old)} at {visit.name}.")
    return old, new


@transaction.atomic
def remove_external(*, actor: Actor, measure: ExternalMeasure, reason: str) -> None:
    """Removes the measure with all its values, which the trail keeps."""
    study = begin_edit(actor, measure.study)
    record(actor, Entry("external.removed", study, measure, old={"key": measure.key}, reason=reason))
    measure.delete()
