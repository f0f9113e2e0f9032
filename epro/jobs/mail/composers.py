"""The kinds of mail there are. Each app declares its own in a module that its `tasks.py` imports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True, kw_only=True)
class Email:
    to: str
    subject: str
    text: str
    html: str
    sender_name: str = ""
    headers: Mapping[str, str] = field(default_factory=dict)


class Unwanted(Exception):
    """A composer raises this when the mail is no longer needed. The message tells staff why."""


class Postponed(Exception):
    """A composer raises this to be asked again later. It does not count as an attempt."""

    def __init__(self, cause: str, until: datetime) -> None:
        super().__init__(cause)
        self.until = until


@dataclass(frozen=True)
class Composer:
    name: str
    compose: Callable[..., Email]


COMPOSERS: dict[str, Composer] = {}


def composer(name: str) -> Callable[[Callable[..., Email]], Composer]:
    """Declare a kind of mail.

    The function takes the row's ids as keyword arguments, at the moment of sending. It may raise `Unwanted`,
    `Postponed`, or `Refused` to fail the mail at once. Those messages are stored, so they must name nobody.
    """

    def register(compose: Callable[..., Email]) -> Composer:
        if name in COMPOSERS:
            raise ValueError(f"There is already a composer called {name}.")
        COMPOSERS[name] = Composer(name, compose)
        return COMPOSERS[name]

    return register
