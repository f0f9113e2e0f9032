"""A post that its page gave up on may still arrive, after the one that was sent in its place."""

import re
from typing import NamedTuple, Self

from epro.errors import Conflict
from epro.queries import update
from epro.responses.models import Response

_MOST_REMEMBERED = 20


class PostStamp(NamedTuple):
    """A post's place among those that a page sent before it had a reply, in milliseconds by the device's own clock."""

    first: int
    after: int

    @classmethod
    def read(cls, text: str) -> Self | None:
        match = re.fullmatch("([0-9]{1,15}):([0-9]{1,15})", text)
        return cls(int(match[1]), int(match[2])) if match else None


def take_in_order(draft: Response, stamp: PostStamp) -> None:
    """Refuses a post that a later try has passed, and remembers a later try. The draft must be locked."""
    latest = dict(draft.retries)
    if latest.pop(stamp.first, 0) > stamp.after:
        raise Conflict("A later answer from the same page has already arrived.")
    if stamp.after:
        draft.retries = [*latest.items(), stamp][-_MOST_REMEMBERED:]
        update(draft, "retries")
