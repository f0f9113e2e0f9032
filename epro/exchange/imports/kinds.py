"""The kinds of table that can be uploaded. A new one needs a reader, a row here, and a form for its options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from epro.exchange.imports import measures, participants, responses, targets
from epro.exchange.imports.plans import Plan
from epro.exchange.imports.targets import Targets
from epro.studies.staff.access import Access


@dataclass(frozen=True)
class Kind:
    read: Callable[..., Plan]
    """The reader. It takes an `Access`, the file, and the upload's options as keywords, `date_order` among them."""
    title: str
    noun: str
    verb: str
    done: str
    route: str
    targets: Callable[[Access, Mapping[str, Any]], Targets] | None = None
    """What its columns can be matched to, given the upload's options."""


KINDS = {
    "participants": Kind(
        participants.read,
        "Import participants",
        "participant",
        "Enrol",
        "enrolled",
        "exchange:import_participants",
        targets.of_participants,
    ),
    "responses": Kind(
        responses.read,
        "Import answers",
        "response",
        "Enter",
        "entered and scored",
        "exchange:import_responses",
        targets.of_responses,
    ),
    "measures": Kind(
        measures.read,
        "Import external measures",
        "row",
        "Record",
        "recorded",
        "exchange:import_measures",
        targets.of_measures,
    ),
}
