"""What requests share: strict values, and paging."""

import json
import re
from collections import Counter
from contextlib import suppress
from datetime import date, datetime
from enum import Enum
from typing import Annotated, Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from ninja import P, PathEx
from ninja.parser import Parser
from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator
from pydantic_core.core_schema import ValidationInfo

from epro.exchange.api.doubts import Notice
from epro.exchange.api.gate import refuse_any

Row = TypeVar("Row", bound=Model)
MOST_ROWS = 500


def _written_as(pattern: str, advice: str) -> BeforeValidator:
    """A check that a value is text in this pattern, as pydantic would take a number for a time since 1970."""

    def check(value: object) -> object:
        if not (isinstance(value, str) and re.fullmatch(pattern, value, re.ASCII)):
            raise ValueError(advice)
        return value

    return BeforeValidator(check)


_DAY = r"\d{4}-\d\d-\d\d"
Day = Annotated[date, Field(strict=False), _written_as(_DAY, "Write a date as year-month-day, such as 2027-03-25")]
_MOMENT = rf"{_DAY}[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)"
Moment = Annotated[
    AwareDatetime,
    _written_as(
        _MOMENT,
        "Write a time with its zone, such as 2027-03-25T09:30:00Z. In an address, write + as %2B",
    ),
]


def _day_or_moment(text: Any) -> date | datetime:
    """Pydantic's own union would take a time of midnight for a date, whatever its zone."""
    if isinstance(text, str) and re.fullmatch(f"{_DAY}|{_MOMENT}", text, re.ASCII):
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper()) if ":" in text else date.fromisoformat(text)
    raise ValueError("Write a date such as 2027-03-25, or a time with its zone such as 2027-03-25T09:30:00Z")


DayOrMoment = Annotated[date | datetime, BeforeValidator(_day_or_moment)]
# PostgreSQL cannot be asked about the null character.
Text = Annotated[str, Field(pattern=r"^[^\x00]*$", max_length=1000)]
Id = Annotated[int, Field(ge=1, le=2**53)]
Reason = Annotated[Text, Field(min_length=1, description="Kept in the audit trail.")]
StudyKey = PathEx[str, P(description="The study's key.", pattern=r"^[-a-zA-Z0-9_]+$", examples=["tsqm"])]
PathId = PathEx[int, P(ge=1, description="Its `id`.", examples=[1])]


def spelt_out(choices: type[Enum]) -> WithJsonSchema:
    """The choices as an inline schema, as the description names a type by its class and several are State or Status."""
    return WithJsonSchema({"type": "string", "enum": [each.value for each in choices]})


class Body(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Paging(BaseModel):
    limit: int = Field(100, ge=1, le=MOST_ROWS, description=f"How many to return, at most {MOST_ROWS}.")
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$", description="The previous page's `next_cursor`.")

    @model_validator(mode="after")
    def _nothing_else(self, info: ValidationInfo) -> "Paging":
        """Refuses unknown and repeated parameters, as a mistyped filter would otherwise quietly return everything."""
        known, problems = type(self).model_fields, {}
        for name, values in (info.context or {})["request"].GET.lists():
            if name not in known:
                problems[name] = f"There is no such parameter. There are: {', '.join(known)}."
            elif len(values) > 1:
                problems[name] = "Give this only once."
        refuse_any("malformed", problems)
        return self

    def page(self, rows: QuerySet[Row], **filters: object) -> tuple[list[Row], str | None]:
        """A page of rows and the next cursor.

        Rows are in order of id, so those added meanwhile never shift a page. A filter of None is not applied.
        """
        wanted = {lookup: value for lookup, value in filters.items() if value is not None}
        found = list(rows.filter(pk__gt=int(self.cursor or 0), **wanted).order_by("pk")[: self.limit + 1])
        return found[: self.limit], str(found[-2].pk) if len(found) > self.limit else None


class PagingByParticipant(Paging):
    """Paging in order of participant and then of id, for lists that read each participant's data whole."""

    cursor: str | None = Field(
        None, pattern=r"^[0-9]{1,18}-[0-9]{1,18}$", description="The previous page's `next_cursor`."
    )

    @property
    def after(self) -> tuple[int, int]:
        owner, pk = (self.cursor or "0-0").split("-")
        return int(owner), int(pk)

    def following(self, rows: QuerySet[Any], **filters: object) -> list[tuple[int, int]]:
        """The next rows, one more than a page, as their participants' ids and their own. None is no filter."""
        owner, pk = self.after
        wanted = {lookup: value for lookup, value in filters.items() if value is not None}
        rest = rows.filter(Q(participant__gt=owner) | Q(pk__gt=pk), participant__gte=owner, **wanted)
        return list(rest.order_by("participant_id", "pk").values_list("participant", "pk")[: self.limit + 1])

    def page_of(self, ids: list[tuple[int, int]]) -> tuple[list[tuple[int, int]], str | None]:
        page = ids[: self.limit]
        return page, "-".join(map(str, page[-1])) if len(ids) > self.limit else None


class Page(BaseModel):
    next_cursor: str | None = Field(description="Send it as `cursor` for the next page. Null on the last.")
    warnings: list[Notice] = Field(default_factory=list, description="What may mislead, such as a misspelt filter.")


class StrictJson(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        data = json.loads(request.body, object_pairs_hook=_without_repeats, parse_float=_number)
        # This fails on what Python reads but no database stores: NaN, infinity and half a character.
        json.dumps(data, allow_nan=False, ensure_ascii=False).encode()
        return data


def _number(text: str) -> float:
    """A JSON number, as an integer if it is whole: in JSON 5.0 is, and R and pandas often write one so."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]:
        raise ValueError(f"{repeated[0]!a} is given twice.")
    return dict(pairs)
