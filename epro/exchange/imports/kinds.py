"""The kinds of table that can be uploaded. A new one needs a reader, a row here, and a form for its options."""

from collections.abc import Callable
from dataclasses import dataclass

from epro.exchange.imports import measures, participants, responses
from epro.exchange.imports.plans import Plan


@dataclass(frozen=True)
class Kind:
    read: Callable[..., Plan]
    """The reader. It takes an `Access`, the file, and the upload's options as keywords, `date_order` among them."""
    title: str
    noun: str
    verb: str
    done: str
    route: str


KINDS = {
    "participants": Kind(
        participants.read, "Import participants", "participant", "Enrol", "enrolled", "exchange:import_participants"
    ),
    "responses": Kind(
        responses.read, "Import answers", "response", "Enter", "entered and scored", "exchange:import_responses"
    ),
    "measures": Kind(
        measures.read, "Import external measures", "row", "Record", "recorded", "exchange:import_measures"
    ),
}
