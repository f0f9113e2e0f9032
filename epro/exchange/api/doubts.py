"""Doubts as a program meets them: one that must be asked is refused until confirmed, and an unlikely one warns."""

from collections.abc import Collection, Iterable
from typing import Annotated, Any

from pydantic import BaseModel, Field

from epro.exchange.api.errors import NeedsConfirming, Problem, Unconfirmed
from epro.studies.participants.doubts import Doubt

Confirm = Annotated[
    list[str],
    Field(
        default_factory=list,
        description="The doubts that you have checked and found to be no mistake, each as a reply names it in "
        "`confirm` or `kind`. The audit trail notes them.",
    ),
]


class Notice(Problem):
    kind: str = Field(description="A fixed name for the cause, for programs.")


class Warned(BaseModel):
    warnings: list[Notice] = Field(default_factory=list, description="What looks unlikely. Absent if nothing does.")


def if_any(warnings: list[Notice]) -> dict[str, Any]:
    """The arguments for a `Warned`. With no warnings, its reply is just what reading the same thing gives."""
    return {"warnings": warnings} if warnings else {}


def settle(doubts: Iterable[Doubt], confirm: Collection[str]) -> None:
    """Refuses the request if it has a doubt that must be asked, and does not confirm it."""
    problems = [
        Unconfirmed(
            field=doubt.field,
            message=f'{doubt.message} If there is no mistake, send it again with "confirm": ["{doubt.kind}"].',
            confirm=doubt.kind,
        )
        for doubt in doubts
        if doubt.must_ask and doubt.kind not in confirm
    ]
    if problems:
        raise NeedsConfirming(problems)


def warnings_of(doubts: Iterable[Doubt], confirm: Collection[str]) -> list[Notice]:
    unlikely = (doubt for doubt in doubts if not doubt.must_ask and doubt.kind not in confirm)
    return [Notice(field=doubt.field, message=doubt.message, kind=doubt.kind) for doubt in unlikely]
