"""The kinds of work there are. Each app declares its own in `tasks.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, ParamSpec

URGENT = "urgent"
HEAVY = "heavy"
QUEUES = (URGENT, HEAVY)

P = ParamSpec("P")


@dataclass(frozen=True)
class Handler(Generic[P]):
    kind: str
    queue: str
    max_attempts: int
    function: Callable[P, object]

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> object:
        return self.function(*args, **kwargs)


@dataclass(frozen=True)
class Periodic:
    handler: Handler[[]]
    seconds: float
    direct: bool


HANDLERS: dict[str, Handler[...]] = {}
PERIODIC: dict[str, Periodic] = {}


def job(kind: str, *, queue: str = URGENT, max_attempts: int = 8) -> Callable[[Callable[P, object]], Handler[P]]:
    """Declare a kind of job.

    The function takes the payload as keyword arguments, and what it returns (JSON) is kept as the job's result. It
    may run twice, so it must be idempotent. `Refused` fails the job at once; any other error is retried.
    """

    def register(function: Callable[P, object]) -> Handler[P]:
        if kind in HANDLERS:
            raise ValueError(f"There is already a job called {kind}.")
        if queue not in QUEUES:
            raise ValueError(f"There is no queue called {queue}.")
        HANDLERS[kind] = handler = Handler(kind, queue, max_attempts, function)
        return handler

    return register


def periodic(
    name: str, *, seconds: float, queue: str = URGENT, direct: bool = False
) -> Callable[[Callable[[], object]], Handler[[]]]:
    """Declare recurring work. With `direct`, the scheduler runs it itself, so it needs neither Redis nor a worker."""

    def register(function: Callable[[], object]) -> Handler[[]]:
        handler = job(name, queue=queue, max_attempts=1)(function)  # the next period is the retry
        PERIODIC[name] = Periodic(handler, seconds, direct)
        return handler

    return register
