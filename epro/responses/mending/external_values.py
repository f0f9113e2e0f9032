"""Voiding external measures' values, which puts back what each replaced, and restoring them. The trail keeps both."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.batching import batched
from epro.errors import Refused
from epro.responses.mending.beginning import admit
from epro.responses.models import ExternalMeasure, ExternalValue
from epro.responses.results.external_measures import ExternalChange
from epro.studies.models import Study, Visit
from epro.studies.participants.enrolment import held
from epro.studies.staff.access import Access

VOIDED, RESTORED = "external.voided", "external.restored"


@transaction.atomic
def void_external(*, actor: Actor, study: Study, changes: Iterable[Sequence[Any]], reason: str) -> list[ExternalChange]:
    """Undoes what `record_external` returned, and returns what it undid. A value changed since is left as it is."""
    undone = _apply(admit(actor, held(study), reason), changes, reason, restoring=False)
    for measure in study.external_measures.filter(key__in={each.key for each in undone}, results=None):
        record(actor, Entry("external.removed", study, measure, old={"key": measure.key}, reason=reason))
        measure.delete()
    return undone


@transaction.atomic
def restore_external(
    *, actor: Actor, study: Study, changes: Iterable[Sequence[Any]], reason: str
) -> list[ExternalChange]:
    """Stores again what `void_external` returned. If another value has been stored since, it restores none."""
    return _apply(admit(actor, held(study), reason), changes, reason, restoring=True)


def _apply(access: Access, changes: Iterable[Sequence[Any]], reason: str, *, restoring: bool) -> list[ExternalChange]:
    by_visit: dict[int, list[ExternalChange]] = defaultdict(list)
    for each in changes:
        by_visit[each[0]].append(ExternalChange(*each))
    done: list[ExternalChange] = []
    for batch in batched(sorted(by_visit)):
        rows = Visit.objects.filter(pk__in=batch).select_related("participant", "timepoint")
        visits = list(rows.prefetch_related("external_values__measure"))
        if rows.exclude(participant__in=access.everyone()).exists():
            raise Refused("A visit is not in this study, or not at one of your sites.")
        if restoring and len(visits) < len(batch):
            raise Refused("A visit has since been removed from the schedule, so nothing was restored.")
        due = {visit: _due(visit, by_visit[visit.pk], restoring=restoring) for visit in visits}
        _store(access.study, due, restoring=restoring)
        record(access.actor, *(_entry(visit, own, reason, restoring=restoring) for visit, own in due.items() if own))
        done += [change for own in due.values() for change in own]
    return done


def _due(visit: Visit, changes: list[ExternalChange], *, restoring: bool) -> list[ExternalChange]:
    stored = {row.measure.key: row.value for row in visit.external_values.all()}
    for each in changes if restoring else ():
        if stored.get(each.key) not in (each.old, each.new, None):
            raise Refused(
                f"{visit.participant.code} now has another {each.key} at {visit.name}, so nothing was restored."
            )
    if restoring:
        return [each._replace(old=stored.get(each.key)) for each in changes if stored.get(each.key) != each.new]
    return [each for each in changes if stored.get(each.key) == each.new]


def _store(study: Study, due: dict[Visit, list[ExternalChange]], *, restoring: bool) -> None:
    labels = {each.key: each.label for own in due.values() for each in own}
    measures: dict[str, ExternalMeasure] = {
        key: study.external_measures.get_or_create(key=key, defaults={"label": label})[0]
        for key, label in labels.items()
    }
    replaced, rows = [], []
    for visit, own in due.items():
        replaced += [row.pk for row in visit.external_values.all() if row.measure.key in {each.key for each in own}]
        values = ((each.key, each.new if restoring else each.old) for each in own)
        rows += [ExternalValue(measure=measures[key], visit=visit, value=v) for key, v in values if v is not None]
    for ids in batched(replaced):
        ExternalValue.objects.filter(pk__in=ids).delete()
    ExternalValue.objects.bulk_create(rows)


def _entry(visit: Visit, changes: list[ExternalChange], reason: str, *, restoring: bool) -> Entry:
    before = {each.key: each.old for each in changes if each.old is not None}
    after = {each.key: each.new for each in changes}
    if restoring:
        return Entry(RESTORED, visit.participant, visit, before, after, reason)
    return Entry(VOIDED, visit.participant, visit, after, before, reason)
