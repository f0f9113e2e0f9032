"""Formulas may read a participant's details, or a form chosen by its visit's date, and must follow a change."""

from collections.abc import Collection

from epro.batching import batched
from epro.jobs.registry import HANDLERS
from epro.studies.models import Participant


def rescore_readers(participant_ids: Collection[int]) -> None:
    """Queues the rescoring of any response whose sources have changed. The caller holds the participants' locks."""
    for ids in batched(participant_ids):
        readers = Participant.everyone.filter(pk__in=ids, responses__sources__isnull=False)
        if found := sorted(set(readers.values_list("pk", flat=True))):
            # Found by its kind, as responses are in an app above this one. It runs now, so no stale score is shown.
            HANDLERS["responses.reread"](participant_ids=found)
