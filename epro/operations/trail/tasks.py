from dataclasses import asdict
from typing import Any

from epro.accounts.models import User
from epro.jobs.registry import HEAVY, job
from epro.operations.trail.verifying import verify


@job("audit.verify", queue=HEAVY, max_attempts=2)
def verify_trail(*, user_id: int, digest: str) -> dict[str, Any]:
    return asdict(verify(actor=User.objects.get(pk=user_id).actor, digest=digest))
