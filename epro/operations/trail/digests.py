"""Finding events that have gone from the end of a chain, where no seal would miss them.

A sound run records a census of the events that it saw, and the digest is that record's place and seal. The census
lists its ids as ranges, because ids are not committed in order: one below the highest may yet be on its way.
"""

import hashlib
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from epro.audit.erasures import is_intact
from epro.audit.models import Event
from epro.audit.trail import Place
from epro.errors import Refused

VERIFIED = "trail.verified"
DIGEST = re.compile(r"([0-9]{1,9})((?:-[0-9a-f]{4}){6})")


@dataclass
class Census:
    ranges: list[list[int]] = field(default_factory=list)
    events: int = 0
    _hash: Any = field(default_factory=hashlib.sha256)

    def add(self, pk: int, seal: str) -> None:
        if self.ranges and self.ranges[-1][1] == pk - 1:
            self.ranges[-1][1] = pk
        else:
            self.ranges.append([pk, pk])
        self.events += 1
        self._hash.update(seal.encode())

    def stored(self) -> dict[str, Any]:
        return {"ids": self.ranges, "events": self.events, "hash": self._hash.hexdigest()}


def digest_of(event: Event) -> str:
    return "-".join([str(event.sequence), *(event.seal[start : start + 4] for start in range(0, 24, 4))])


def tidied(digest: str) -> str:
    if not DIGEST.fullmatch(digest := digest.strip().lower()):
        raise Refused("That is not a digest. One looks like 12-0a1b-2c3d-4e5f-6a7b-8c9d-0e1f.")
    return digest


def take_census(digest: str) -> tuple[Census, list[str]]:
    """A census of the trail, with what has gone since the digest was given and since the last sound run."""
    runs = Event.objects.filter(chain=Place().chain, action=VERIFIED, detail__isnull=False).select_related("detail")
    earlier, problems = list(runs.order_by("-sequence")[:1]), []
    if digest:
        named = runs.filter(sequence=int(digest.partition("-")[0])).first()
        if named is None or digest_of(named) != digest:
            problems.append(
                f"The run that gave the digest {digest} is not in the trail. The trail's end has been cut off, "
                "or an older backup was restored, or the digest is mistyped or from another installation."
            )
        elif named not in earlier:
            earlier.append(named)
    recounts = [(run, run.detail.new["ids"], Census()) for run in earlier if is_intact(run.detail)]
    census = Census()
    for pk, seal in Event.objects.order_by("pk").values_list("pk", "seal").iterator(2000):
        census.add(pk, seal)
        for _, ranges, recount in recounts:
            if _within(ranges, pk):
                recount.add(pk, seal)
    return census, problems + [problem for run, _, recount in recounts for problem in _losses(run, recount)]


def _within(ranges: Sequence[list[int]], pk: int) -> bool:
    after = bisect_right(ranges, pk, key=lambda each: each[0])
    return after > 0 and pk <= ranges[after - 1][1]


def _losses(run: Event, recount: Census) -> Iterator[str]:
    then, when = run.detail.new, f"the run of {run.at:%Y-%m-%d %H:%M} UTC"
    if gone := then["events"] - recount.events:
        ids = (pk for low, high in then["ids"] for pk in range(low, high + 1))
        first = next(pk for pk in ids if not _within(recount.ranges, pk))
        yield f"Of the events that {when} saw, {gone:,} can no longer be found. The first had the id {first}."
    elif then["hash"] != recount.stored()["hash"]:
        yield f"The events that {when} saw have been replaced or put in another order."
