from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ninja import Query, Router
from pydantic import BaseModel, Field

from epro.exchange.api.doubts import Notice
from epro.exchange.api.filters import instruments_in_view, unmatched
from epro.exchange.api.flat_tables import Value, flat_row, response_table, visit_table
from epro.exchange.api.gate import Call, Caller, operation
from epro.exchange.api.shapes import Id, Page, Paging, PagingByParticipant, StudyKey, Text
from epro.exchange.api.tokens.scopes import Scope
from epro.exchange.api.visit_keys import DESCRIPTION, visit_filters
from epro.exchange.exports import codebook
from epro.exchange.exports.columns import Column
from epro.exchange.exports.tables import Table
from epro.exchange.exports.versions import pooling_warning
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.scope import scope_of
from epro.snapshots import snapshot
from epro.studies.models import Assignment
from epro.studies.staff.access import Permission
from instruments.numbers import exact

router = Router(tags=["Rows for analysis"])
_IDENTIFIERS = "Include names, contact details and identifying answers. It needs the scope `identify`."


class RowPage(Page):
    columns: list[str] = Field(description="The names in each row, in order.")
    items: list[dict[str, Value]]


class RowQuery(PagingByParticipant):
    instrument: Text | None = Field(None, description="An instrument's key. Without it, there is a row for each visit.")
    participant_id: Id | None = None
    timepoint: Text | None = Field(None, description=DESCRIPTION)
    site: Text | None = Field(None, description="A site's key.")
    identifiers: bool = Field(False, description=_IDENTIFIERS)


class ValueLabel(BaseModel):
    value: int | str = Field(description="The code, as it is in a row.")
    label: str
    weight: float | None = Field(description="What it counts for in a score. Null if nothing, or if versions differ.")
    does_not_apply: bool = Field(description="Whether it means that in every version that has it.")
    does_not_apply_in: list[int] = Field(
        description="The versions in which it does. Their rows have null for it, and list the item in `does_not_apply`."
    )
    translations: str = Field(description="The label in each other language that participants saw.")


class Variable(BaseModel):
    instrument: str | None = Field(description="Whose rows have it. Null for the rows of visits.")
    variable: str = Field(description="Its name in a row.")
    id: str = Field(description="The id of its item or score, or the key of its attribute or measure.")
    role: str = Field(description="`fact`, `item`, `box`, `score`, `band` or `measure`.")
    type: str = Field(description="`text`, `integer`, `number`, `date`, `time` (UTC), `time_of_day` or `local_time`.")
    label: str
    question: str = Field(description="In the words that participants saw.")
    note: str = Field(description="Its range, its unit, or which end is better.")
    versions: str = Field(description="The versions of the definition that have it, joined by `|`.")
    weights: str = Field(description="Each `code=weight`, joined by `|`. It says where versions differ.")
    translations: str = Field(description="The question in each other language that participants saw.")
    differs: str = Field(description="What is not the same in all its versions, such as `unit`, joined by `|`.")
    values: list[ValueLabel]


class VariablePage(Page):
    items: list[Variable]


class VariableQuery(Paging):
    instrument: Text | None = Field(None, description="Only the columns of this instrument's rows.")
    identifiers: bool = Field(False, description=_IDENTIFIERS)


@operation(router, "GET", "/studies/{key}/rows", Scope.READ, "List flat rows", {200: RowPage})
def list_rows(request: Call, key: StudyKey, query: Query[RowQuery]) -> RowPage:
    """Rows for a data frame, each with the participant's code, site and arm. Hidden arms have no column.

    With `instrument`, a row is one response, with its answers and scores. Without it, a row is one visit, with the
    participant's attributes, the external measures, and each instrument's scores. Whatever is absent is null.
    """
    caller = request.auth
    with _reading(caller, identifiers=query.identifiers) as reader:
        table = next((table for _, table in _tables(reader, [query.instrument])), None)
        ids, cursor = _chosen(reader, query) if table else ([], None)
        people = reader.read({owner for owner, _ in ids})
    rows = []
    if table:
        subjects = {(person.id, each.id): (person, each) for person in people for each in table.subjects(person)}
        rows = [flat_row(table, *subjects[each]) for each in ids if each in subjects]
    caller.note_reading("rows", caller.access.participant(ids[0][0]) if ids and query.participant_id else None)
    names = [column.name for column in table.columns] if table else []
    warnings = unmatched(caller.access, query, rows)
    if rows and table and (pooled := pooling_warning(table.columns)):
        warnings.append(Notice(field="instrument", message=f"In this study, {pooled}", kind="versions_differ"))
    return RowPage(columns=names, items=rows, next_cursor=cursor, warnings=warnings)


@operation(router, "GET", "/studies/{key}/codebook", Scope.READ, "Read the codebook", {200: VariablePage})
def read_codebook(request: Call, key: StudyKey, query: Query[VariableQuery]) -> VariablePage:
    """What each column of the flat rows means: first those of visits, then each instrument's."""
    caller, start = request.auth, int(query.cursor or 0)
    with _reading(caller, identifiers=query.identifiers) as reader:
        wanted = [None, *reader.forms] if query.instrument is None else [query.instrument]
        every = (each for instrument, table in _tables(reader, wanted) for each in _variables(instrument, table))
        found = list(islice(every, start, start + query.limit + 1))
    return VariablePage(
        items=found[: query.limit],
        next_cursor=str(start + query.limit) if len(found) > query.limit else None,
        warnings=unmatched(caller.access, query, found),
    )


@contextmanager
def _reading(caller: Caller, *, identifiers: bool) -> Iterator[Reader]:
    if identifiers:
        caller.require(Scope.IDENTIFY)
    with snapshot() as alias:
        yield Reader(scope_of(caller.access, identifiers=identifiers, permission=Permission.READ), alias)


def _tables(reader: Reader, instruments: Iterable[str | None]) -> Iterator[tuple[str | None, Table]]:
    """The table of each instrument that the caller may know of. None stands for the visits."""
    access, forms = reader.scope.access, reader.forms
    if not access.sees_arms:
        forms = {key: forms[key] for key in instruments_in_view(access) if key in forms}
    for key in instruments:
        if key is None:
            at_visits = Assignment.objects.filter(timepoint__study=access.study).values("instrument")
            diaries = access.study.diaries.exclude(instrument__in=at_visits).values_list("instrument", flat=True)
            yield None, visit_table(reader, [form for form in forms.values() if form.key not in diaries])
        elif key in forms:
            yield key, response_table(reader, forms[key])


def _chosen(reader: Reader, query: RowQuery) -> tuple[list[tuple[int, int]], str | None]:
    """The page's visits or responses, each as its participant's id and its own."""
    scope, theirs = reader.scope, {"participant": query.participant_id, "participant__site__key": query.site}
    if query.instrument is None:
        visits = scope.access.visits().filter(participant__in=scope.participants()).using(reader.using)
        return query.page_of(query.following(visits, **visit_filters(query.timepoint), **theirs))
    responses = scope.responses().filter(instrument=query.instrument).using(reader.using)
    return query.page_of(query.following(responses, **visit_filters(query.timepoint, "visit__"), **theirs))


def _variables(instrument: str | None, table: Table) -> Iterator[Variable]:
    labels = _records(codebook.value_labels([table]))
    for column, about in zip(table.columns, _records(codebook.variables([table])), strict=True):
        values = [_value_label(column, code, next(labels)) for code in column.values]
        yield Variable(instrument=instrument, values=values, **about)


def _value_label(column: Column, code: Any, about: dict[str, str]) -> ValueLabel:
    weight = exact(about["weight"])
    typed = {"value": code, "weight": weight and float(weight), "does_not_apply": column.never_applies(code)}
    typed["does_not_apply_in"] = list(column.inapplicable.get(code, ()))
    return ValueLabel.model_validate(about | typed)


def _records(rows: Iterator[list[str]]) -> Iterator[dict[str, str]]:
    header = next(rows)
    return (dict(zip(header, row, strict=True)) for row in rows)
