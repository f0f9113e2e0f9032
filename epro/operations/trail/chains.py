"""Checking one chain: its seals, its details, and that an erasure accounts for whatever is blank."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from epro.audit import seals
from epro.audit.erasures import Account, Values
from epro.audit.models import Event

Report = Callable[[str, str], None]
"""A function that takes a chain, and what is wrong in it."""


def checked(chain: str, events: Iterable[Event], report: Report) -> Iterator[tuple[Event, Values]]:
    """Each event whose values can be believed, with those values."""
    account = cache(lambda: Account.of(chain))
    length, previous = 0, ""
    for event in events:
        if event.sequence > length + 1:
            gone = f"event {length + 1} has" if event.sequence == length + 2 else ""
            report(chain, f"{gone or f'events {length + 1} to {event.sequence - 1} have'} been removed.")
        elif event.seal != seals.seal(event, previous):
            report(chain, f"{_named(event)} does not match its seal: it was changed, moved or made up.")
        length, previous = event.sequence, event.seal
        if not hasattr(event, "detail"):
            report(chain, f"the values and reason of {_named(event)} have been removed.")
            continue
        _check_reason(event, account, report)
        if values := _values(event, account, report):
            yield event, values


def _check_reason(event: Event, account: Callable[[], Account], report: Report) -> None:
    detail = event.detail
    if detail.reason_erased and not detail.reason:
        if event.sequence not in account().reasons:
            report(event.chain, f"the reason of {_named(event)} was blanked, and no erasure accounts for it.")
    elif seals.digest(detail.reason_salt, detail.reason) != event.reason_digest:
        report(event.chain, f"the reason of {_named(event)} has been changed.")


def _values(event: Event, account: Callable[[], Account], report: Report) -> Values | None:
    detail = event.detail
    if detail.values_erased and not detail.values:
        if event.sequence not in account().values:
            report(event.chain, f"the values of {_named(event)} were blanked, and no erasure accounts for it.")
        return account().values.get(event.sequence)
    if seals.digest(detail.values_salt, detail.values) != event.values_digest:
        report(event.chain, f"the values of {_named(event)} have been changed.")
        return None
    try:
        values = json.loads(detail.values)
        return {"old": dict(values["old"]), "new": dict(values["new"])}
    except (ValueError, TypeError, KeyError):  # made up together with its digest, which the seal shows
        return None


def _named(event: Event) -> str:
    return f"event {event.sequence} ({event.action})"
