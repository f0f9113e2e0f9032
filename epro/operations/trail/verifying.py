"""Verifying the whole trail, and the answers against it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from django.db import connection
from django.db.models import CharField, Exists, OuterRef, Value
from django.db.models.functions import Cast, Concat

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.audit import guards
from epro.audit.actors import CONSOLE, Actor
from epro.audit.models import Event
from epro.audit.trail import Entry, Place, record
from epro.operations.trail import chains, digests
from epro.operations.trail.replay import Told, compare, replay
from epro.snapshots import snapshot_in_place
from epro.studies.models import Participant, Study

FAILED = "trail.failed"
MOST_LISTED = 1000
AT_ONCE = 200


@dataclass
class Verdict:
    events: int = 0
    found: int = 0
    problems: list[str] = field(default_factory=list)
    """The first thousand problems."""
    digest: str = ""
    """The run's digest, which only a sound trail has."""

    def report(self, chain: str, problem: str) -> None:
        self.found += 1
        if len(self.problems) < MOST_LISTED:
            self.problems.append(f"{_named(chain)}: {problem}" if chain else problem)


def verify(*, actor: Actor = CONSOLE, digest: str = "") -> Verdict:
    """Verifies the whole trail. `digest` is one that an earlier run gave. The run is itself recorded."""
    require_administrator(actor)
    digest = digest and digests.tidied(digest)
    verdict = Verdict()
    with snapshot_in_place():
        if missing := guards.missing(connection):
            verdict.report("", f"The database lacks the triggers {', '.join(missing)}. `epro migrate` puts them back.")
        _check_chains(verdict)
        for chain in _absent_chains():
            verdict.report(chain, "the whole chain of events is missing.")
        census, losses = digests.take_census(digest)
    for loss in losses:
        verdict.report("", loss)
    verdict.events = census.events
    if verdict.found:
        record(actor, Entry(FAILED, new={"problems": verdict.found}))
        return verdict
    record(actor, Entry(digests.VERIFIED, new=census.stored()))
    run = Event.objects.filter(chain=Place().chain, action=digests.VERIFIED).latest("sequence")
    verdict.digest = digests.digest_of(run)
    return verdict


def _check_chains(verdict: Verdict) -> None:
    events = Event.objects.select_related("detail").order_by("chain", "sequence").iterator(500)
    told: dict[int, dict[str, Told]] = {}
    for chain, links in groupby(events, lambda event: event.chain):
        responses = replay(chains.checked(chain, links, verdict.report))
        if (pk := _id_in(chain, "participant")) is not None:
            told[pk] = responses
        if len(told) == AT_ONCE:
            compare(told, verdict.report)
            told = {}
    compare(told, verdict.report)


def _absent_chains() -> Iterator[str]:
    for model in (Study, Participant):
        name = Concat(Value(f"{model._meta.model_name}:"), Cast("pk", CharField()))
        rows = model._base_manager.annotate(chain=name).order_by("pk")
        without = rows.filter(~Exists(Event.objects.filter(chain=OuterRef("chain"))))
        yield from without.values_list("chain", flat=True).iterator()
    if User.objects.exists() and not Event.objects.filter(chain=Place().chain, action="user.created").exists():
        yield Place().chain


def _id_in(chain: str, kind: str) -> int | None:
    number = chain.removeprefix(f"{kind}:")
    return int(number) if number != chain and number.isdecimal() and len(number) < 19 else None


def _named(chain: str) -> str:
    if participant := Participant.everyone.filter(pk=_id_in(chain, "participant") or 0).first():
        return f"Study {participant.study.key}, participant {participant.code}"
    if study := Study.objects.filter(pk=_id_in(chain, "study") or 0).first():
        return f"Study {study.key}"
    return "The installation" if chain == Place().chain else f"The chain {chain}"
