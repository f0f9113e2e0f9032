"""Pointing out a filter whose value the study does not have, as an empty list would otherwise pass for no data."""

from collections.abc import Callable, Collection, Iterator, Sized
from datetime import datetime
from typing import Any

from django.utils import timezone
from pydantic import BaseModel

from epro.catalogue.models import Version
from epro.exchange.api.doubts import Notice
from epro.exchange.api.visit_keys import visit_filters
from epro.responses.extracts.scope import Scope as Holdings
from epro.studies.models import Assignment
from epro.studies.participants.codes import former_holders
from epro.studies.participants.duplicates import faint_likeness
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access
from instruments.tables.problems import name_some


def unmatched(access: Access, query: BaseModel, found: Sized) -> list[Notice]:
    """A warning for each such filter. A page that has rows needs none, and makes no query."""
    if len(found):
        return []
    asked = {name: value for name, value in query if value is not None}
    causes = _causes(access, asked)
    return [Notice(field=name, message=cause, kind="matches_nothing") for name, cause in causes if cause]


def instruments_in_view(access: Access) -> list[str]:
    """The keys of the study's instruments. Where arms are hidden, one arm's own is left out until it has answers."""
    given = Assignment.objects.filter(timepoint__study=access.study, **({} if access.sees_arms else {"arm": None}))
    sources = (given, access.study.diaries, Holdings(access, identifiers=False, arms=False).responses())
    return sorted({key for rows in sources for key in rows.order_by().values_list("instrument", flat=True).distinct()})


def _causes(access: Access, asked: dict[str, Any]) -> Iterator[tuple[str, str]]:
    study = access.study
    known: dict[str, Callable[[], Collection[str]]] = {
        "site": lambda: [site.key for site in access.sites()],
        "timepoint": lambda: [timepoint.key for timepoint in study.timepoints.all()],
        "measure": lambda: [measure.key for measure in study.external_measures.all()],
        "instrument": lambda: instruments_in_view(access),
        "score": lambda: _scores(access, asked.get("instrument")),
    }
    for name, value in asked.items():
        if name == "timepoint" and _is_a_visit(access, value):
            continue
        if name in known and value not in (keys := known[name]()):
            yield name, f"This token reaches no such {name}. It reaches: {name_some(keys) or 'none'}."
        elif name in _CHECKS:
            yield name, _CHECKS[name](access, value)
    if "due_from" in asked and "due_to" in asked and asked["due_from"] > asked["due_to"]:
        yield "due_to", "This is before `due_from`, so no visit can match."


def _is_a_visit(access: Access, key: str) -> bool:
    return access.visits().filter(**visit_filters(key)).exists()


def _scores(access: Access, instrument: str | None) -> list[str]:
    keys = instruments_in_view(access)
    keys = [instrument] if instrument in keys else keys
    used = Holdings(access, identifiers=False, arms=False).responses().filter(instrument__in=keys).values("version")
    versions = [*(version_for(access.study.pk, key) for key in keys), *Version.objects.filter(pk__in=used)]
    return list(dict.fromkeys(score for version in versions for score in version.instrument.scores))


def _code(access: Access, code: str) -> str:
    if access.participants().filter(code=code).exists():
        return ""
    for holder in former_holders(access, [code]).get(code, []):
        return f"This code has been changed to {holder.code}."
    alike = faint_likeness(access, {"code": code}) if code.strip() else None
    return "This token reaches nobody with exactly this code." + (f" Try {alike.code}." if alike and alike.code else "")


def _participant(access: Access, pk: int) -> str:
    person = access.participants().filter(pk=pk).first()
    if person is None:
        return "This token reaches nobody with this id. To find an id from a code, list the participants."
    return "This participant has withdrawn their data." if person.data_withdrawn else ""


def _since(access: Access, moment: datetime) -> str:
    return "This is in the future. Check its time zone." if moment > timezone.now() else ""


_CHECKS: dict[str, Callable[[Access, Any], str]] = {
    "code": _code,
    "participant_id": _participant,
    "changed_since": _since,
}
