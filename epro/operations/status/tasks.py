"""Signs of life. A worker's comes the way that real work does, so it shows that the whole way is open."""

from functools import partial

from django.conf import settings

from epro.jobs.registry import HEAVY, URGENT, periodic
from epro.operations.models import SCHEDULER, Sighting

periodic("status.scheduler", seconds=10, direct=True)(partial(Sighting.note, SCHEDULER))
periodic("status.urgent", seconds=60)(partial(Sighting.note, URGENT))
if settings.REDIS_URL:  # embedded, each heavy job starts a process
    periodic("status.heavy", seconds=60, queue=HEAVY)(partial(Sighting.note, HEAVY))
