"""The mapping with which a study last imported a table with the same headings."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from epro.exchange.imports.row_visits import EVENT_KEY
from epro.exchange.imports.targets import Targets
from epro.exchange.models import RememberedMapping
from epro.studies.models import Study
from instruments.tables import ColumnMapping
from instruments.tables.header import column_key
from instruments.tables.mapping import ALL_ITEMS
from instruments.tables.table import NOTE_COLUMNS

_MOST_KEPT = 50


def remember(study: Study, targets: Targets, headings: Sequence[str], mapping: ColumnMapping) -> None:
    """Keeps what will hold for the next such table: not a value for all rows, nor a word on particular rows."""
    events = {key: value for key, value in mapping.assumptions.items() if key.startswith(EVENT_KEY)}
    lasting = replace(mapping, constants={}, assumptions=events)
    rows = RememberedMapping.objects.filter(study=study, kind=targets.name)
    if lasting:
        values = {"mapping": lasting.to_json(), "saved_at": timezone.now()}
        rows.update_or_create(study=study, kind=targets.name, digest=_digest(headings), defaults=values)
        rows.filter(pk__in=list(rows.order_by("-saved_at").values_list("pk", flat=True)[_MOST_KEPT:])).delete()


def recall(study: Study, targets: Targets, headings: Sequence[str]) -> ColumnMapping:
    """The mapping for these headings, in any order. Failing that, what any of them was last matched to."""
    rows = list(RememberedMapping.objects.filter(study=study, kind=targets.name).order_by("saved_at"))
    digest, present = _digest(headings), {column_key(each): each for each in headings}
    known = {column_key(key): key for key in ("", ALL_ITEMS, *targets.keys)}
    same = [row for row in rows if row.digest == digest]
    renames: dict[str, str] = {}
    joins: dict[str, list[str]] = {}
    for mapping in (ColumnMapping.from_json(row.mapping) for row in same or rows):
        for heading, target in mapping.renames.items():
            if column_key(heading) in present and column_key(target) in known and (target or same):
                renames[present[column_key(heading)]] = known[column_key(target)]
        for target, sources in mapping.joins.items():
            if column_key(target) in known and all(column_key(each) in present for each in sources):
                joins[known[column_key(target)]] = [present[column_key(each)] for each in sources]
    if not same:
        return ColumnMapping(renames=renames, joins=joins)
    last = ColumnMapping.from_json(same[0].mapping)
    recodes = {known[key]: values for target, values in last.recodes.items() if (key := column_key(target)) in known}
    return ColumnMapping(renames=renames, recodes=recodes, joins=joins, assumptions=last.assumptions)


def _digest(headings: Sequence[str]) -> str:
    keys = sorted(column_key(each) for each in headings if each not in NOTE_COLUMNS)
    return hashlib.sha256("\n".join(keys).encode()).hexdigest()
