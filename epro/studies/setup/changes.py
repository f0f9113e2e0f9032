"""What every change to a study's set-up has in common."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.text import capfirst

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.studies.models import Study
from epro.studies.setup.instruments_used import arms_differ
from epro.studies.setup.readiness import gaps
from epro.studies.staff.editing import begin_edit

Row = TypeVar("Row", bound=models.Model)
KEY = re.compile(r"[a-z0-9][a-z0-9_-]{0,39}")


@contextmanager
def editing(actor: Actor, study: Study, revision: int | None) -> Iterator[Study]:
    """One transaction, which is undone if it would reveal hidden arms or take from a running study what it needs."""
    with transaction.atomic():
        study = begin_edit(actor, study, revision)
        before = _needs(study)
        yield study
        if study.hide_arms and arms_differ(study):
            raise Refused(
                "Arms cannot be hidden from clinicians while they differ in instrument or schedule, "
                "because a participant's questionnaires would give the arm away."
            )
        if missing := [text for text in _needs(study) if text not in before]:
            raise Refused(" ".join(["The study would then lack something that it needs to run.", *missing]))


def _needs(study: Study) -> list[str]:
    return [] if study.state == Study.State.DRAFT else [gap.text for gap in gaps(study) if gap.blocks]


def find(rows: models.QuerySet[Row], key: str) -> Row:
    if row := rows.filter(key=key).first():
        return row
    raise Conflict(f"The study has no {rows.model._meta.verbose_name} '{key}'. Someone may have removed it.")


def check_key(key: str) -> None:
    if not KEY.fullmatch(key):
        raise Refused("A key has up to 40 lower-case letters, digits, hyphens and underscores, such as 'week_2'.")


def find_or_new(rows: models.QuerySet[Row], study: Study, key: str, *, new: bool) -> Row:
    """The row with this key, or a new one. Keys never change, because files and commands name things by them."""
    if not new:
        return find(rows, key)
    check_key(key)
    if rows.filter(key=key).exists():
        raise Refused(f"Another {rows.model._meta.verbose_name} already has the key '{key}'.")
    return rows.model(study=study, key=key)


def store(actor: Actor, study: Study, row: models.Model, values: Mapping[str, Any]) -> None:
    """Saves the values, and records those that changed."""
    adding = row._state.adding
    changed = {name: value for name, value in values.items() if adding or getattr(row, name) != value}
    if not changed:
        return
    old = {} if adding else _plain({name: getattr(row, name) for name in changed})
    for name, value in changed.items():
        setattr(row, name, value)
    check_values(row, changed)
    row.save()
    key = {"key": row.key} if hasattr(row, "key") else {}
    action = f"{row._meta.model_name}.{'added' if adding else 'changed'}"
    record(actor, Entry(action, study, row, old, key | _plain(changed)))


def check_values(row: models.Model, names: Collection[str]) -> None:
    try:
        row.clean_fields(exclude=[field.name for field in row._meta.fields if field.name not in names])
    except ValidationError as error:
        name, [problem, *_] = next(iter(error.message_dict.items()))
        raise Refused(f"{capfirst(name.replace('_', ' '))}: {problem}") from None


def discard(actor: Actor, study: Study, row: models.Model) -> None:
    names = [field.name for field in row._meta.fields if field.name not in ("study", "since", "until", "earlier")]
    old = _plain({name: getattr(row, name) for name in names})
    record(actor, Entry(f"{row._meta.model_name}.removed", study, row, old))
    try:
        row.delete()
    except models.ProtectedError as error:
        users = sorted({str(each._meta.verbose_name_plural) for each in error.protected_objects})
        raise Refused(f"{row} cannot be removed, because it has {' and '.join(users)}.") from None


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values as the trail keeps them, which names a member of staff by email address."""
    return {name: getattr(value, "email", value) for name, value in values.items()}
