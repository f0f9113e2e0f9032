import re
from collections.abc import Iterator
from typing import Annotated

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Status
from pydantic import BaseModel, Field

from epro.errors import Refused
from epro.exchange.api.doubts import Notice, Warned, if_any
from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, operation, refuse_any
from epro.exchange.api.shapes import Body, Id, Page, Paging, Reason, StudyKey, Text
from epro.exchange.api.tokens.scopes import Scope
from epro.exchange.api.visit_keys import DESCRIPTION, visit_filters
from epro.responses.models import ExternalValue
from epro.responses.results.external_measures import record_external
from epro.studies.models import Visit
from epro.studies.participants.detail_fields import detail_fields
from epro.studies.participants.doubts import in_words
from epro.studies.staff.access import Access
from instruments.numbers import written
from instruments.tables.problems import name_some

router = Router(tags=["External measures"])
ALL = "/studies/{key}/measures"
MOST_AT_ONCE = 100
_MISSING_CODES = (-9999, -999, -99, 999, 9999)
_EXAMPLE = {"visit_id": 1, "values": {"eq5d": 0.81}, "labels": {"eq5d": "EQ-5D index"}, "reason": "Scored by the unit"}


class Measure(BaseModel):
    participant_id: int
    code: str = Field(description="The participant's.")
    visit_id: int
    visit: str = Field(description="The visit's key.")
    measure: str = Field(description="The measure's key. With `visit_id`, it names the row.")
    label: str
    value: float


class MeasurePage(Page):
    items: list[Measure]


class Recorded(Warned):
    items: list[Measure] = Field(description="The values that were sent, as they are stored.")


class MeasureQuery(Paging):
    participant_id: Id | None = None
    timepoint: Text | None = Field(None, description=DESCRIPTION)
    measure: Text | None = Field(None, description="A measure's key.")


class NewMeasures(Body, json_schema_extra={"examples": [_EXAMPLE]}):
    visit_id: Id
    values: dict[str, Annotated[float, Field(ge=-1e15, le=1e15)] | None] = Field(
        min_length=1,
        max_length=MOST_AT_ONCE,
        description="By the measures' keys. Null is no value, and changes nothing.",
    )
    labels: dict[str, Annotated[Text, Field(max_length=200)]] = Field(
        default_factory=dict, description="By key. A measure that is new to the study needs one, so a slip makes none."
    )
    replace: bool = Field(False, description="Change values that are already stored. The audit trail keeps the old.")
    reason: Reason


@operation(router, "GET", ALL, Scope.READ, "List external measures", {200: MeasurePage})
def list_measures(request: Call, key: StudyKey, query: Query[MeasureQuery]) -> MeasurePage:
    """A row for each value of each measure that was scored elsewhere. Withdrawn data are left out."""
    access = request.auth.access
    found, cursor = query.page(
        _values(access),
        visit__participant=query.participant_id,
        measure__key=query.measure,
        **visit_filters(query.timepoint, "visit__"),
    )
    request.auth.note_reading("measures", found[0].visit.participant if found and query.participant_id else None)
    return MeasurePage(items=list(map(_measure, found)), next_cursor=cursor, warnings=unmatched(access, query, found))


@operation(router, "POST", ALL, Scope.ENTER, "Record external measures", {200: Recorded, 201: Recorded})
def record_measures(request: Call, key: StudyKey, body: NewMeasures) -> Status[Recorded]:
    """Stores one visit's values, all or none. It is safe to repeat.

    If just these are already stored, the reply is 200. If one differs, the reply is 409, unless you send `replace`.
    """
    access = request.auth.access
    visit = get_object_or_404(access.visits(), pk=body.visit_id)
    if visit.participant.data_withdrawn:
        raise Refused("This participant has withdrawn their data.")
    refuse_any("invalid", dict(_faults(access, body)))
    given = {name: value for name, value in body.values.items() if value is not None}
    rows = _values(access).filter(visit=visit, measure__key__in=given).order_by("pk")
    stored = dict(rows.values_list("measure__key", "value"))
    if not body.replace:
        differs = "Another value is stored here. To change it, send `replace`."
        refuse_any("conflict", {f"values.{name}": differs for name in stored if stored[name] != given[name]})
    if stored != given:
        record_external(
            actor=access.actor,
            study=access.study,
            labels={name: " ".join(body.labels.get(name, "").split()) for name in given},
            values={visit.pk: given},
            reason=body.reason.strip(),
            replace=body.replace,
        )
    items = list(map(_measure, rows))
    reply = Recorded(items=items, **if_any([*_warnings(visit, given), *_unused_labels(items, body.labels)]))
    return Status(200 if stored == given else 201, reply)


def _values(access: Access) -> QuerySet[ExternalValue]:
    people = access.participants().filter(data_withdrawn=False)
    rows = ExternalValue.objects.filter(visit__participant__in=people)
    return rows.select_related("measure", "visit__participant", "visit__timepoint")


def _measure(row: ExternalValue) -> Measure:
    visit, measure = row.visit, row.measure
    place = {"participant_id": visit.participant_id, "code": visit.participant.code, "visit": visit.key}
    return Measure(visit_id=visit.pk, measure=measure.key, label=measure.label, value=row.value, **place)


def _faults(access: Access, body: NewMeasures) -> Iterator[tuple[str, str]]:
    known = [measure.key for measure in access.study.external_measures.all()]
    taken = {"timepoint", *detail_fields(access)}
    for name in (each for each in body.values if each not in known):
        if not re.fullmatch(r"(?!_)\w{1,64}(?<!_)", name) or name != name.casefold() or name in taken:
            cause = (
                "A new key is up to 64 small letters, digits and inner underscores, and names no participant's detail."
            )
        elif not body.labels.get(name, "").strip():
            cause = "The study has no such measure. To add it, give it a label in `labels`."
        else:
            continue
        yield f"values.{name}", f"{cause} The study has: {name_some(known) or 'none'}."
    if not body.reason.strip():
        yield "reason", "Give a reason."


def _unused_labels(stored: list[Measure], labels: dict[str, str]) -> Iterator[Notice]:
    for each in stored:
        if labels.get(each.measure, "").casefold().split() not in ([], each.label.casefold().split()):
            message = f"This key is the measure “{each.label}”, and keeps that label. Another needs its own key."
            yield Notice(field=f"labels.{each.measure}", message=message, kind="other_label")


def _warnings(visit: Visit, given: dict[str, float]) -> Iterator[Notice]:
    if visit.due_on > visit.participant.today():
        message = f"{visit.name} does not open until {in_words(visit.due_on)}."
        yield Notice(field="visit_id", message=message, kind="visit_not_open")
    for name, value in given.items():
        if value in _MISSING_CODES:
            message = f"{written(value)} is often a code for no value, but is stored as a number. For none, send null."
            yield Notice(field=f"values.{name}", message=message, kind="missing_code")
