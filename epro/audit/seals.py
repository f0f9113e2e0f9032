"""The canonical form of an event and its keyed hash. Stored trails depend on every byte of this."""

import hashlib
import hmac
import json
from datetime import UTC
from typing import Any

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder

from epro.audit.models import Event


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), cls=DjangoJSONEncoder)


def digest(salt: str, text: str) -> str:
    return hashlib.sha256(f"{salt}:{text}".encode()).hexdigest()


def seal(event: Event, previous: str) -> str:
    """The keyed hash of the event and the seal before it in its chain, which is empty for the first."""
    message = canonical(
        [
            previous,
            event.chain,
            event.sequence,
            event.at.astimezone(UTC).isoformat(timespec="microseconds"),
            event.actor,
            event.action,
            event.subject,
            event.study_id,
            event.participant_id,
            event.identifying,
            event.values_digest,
            event.reason_digest,
        ]
    )
    return hmac.new(settings.EPRO_AUDIT_KEY.encode(), message.encode(), hashlib.sha256).hexdigest()
