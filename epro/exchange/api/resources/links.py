from django.db import transaction
from ninja import Router
from pydantic import BaseModel, Field

from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.exchange.api.errors import Error
from epro.exchange.api.gate import Call, operation, refuse_any
from epro.exchange.api.resources.participants import ONE
from epro.exchange.api.shapes import Body, PathId, Reason, StudyKey
from epro.exchange.api.tokens.scopes import Scope
from epro.studies.models import Participant
from epro.studies.participants import links

router = Router(tags=["Links"])


class Link(BaseModel):
    url: str = Field(description="Whoever has it can answer as the participant. Treat it as their password.")
    generation: int = Field(description="Goes up by one each time that the link is replaced.")


class Replacement(Body, json_schema_extra={"examples": [{"reason": "The letter went to an old address"}]}):
    reason: Reason


@operation(router, "GET", f"{ONE}/link", Scope.LINKS, "Read a participant's link", {200: Link, 409: Error})
def read_link(request: Call, key: StudyKey, participant_id: PathId) -> Link:
    """One link serves all of a participant's visits."""
    return _link(request, request.auth.access.participant(participant_id))


@operation(router, "POST", f"{ONE}/link/replace", Scope.LINKS, "Replace a participant's link", {200: Link})
def replace_link(request: Call, key: StudyKey, participant_id: PathId, body: Replacement) -> Link:
    """The old link stops working at once. Answers already given are kept. Each call makes another link."""
    access = request.auth.access
    person, reason = access.participant(participant_id), body.reason.strip()
    refuse_any("invalid", {} if reason else {"reason": "Give a reason."})
    with transaction.atomic():
        return _link(request, links.replace_link(actor=access.actor, participant=person, reason=reason))


def _link(request: Call, person: Participant) -> Link:
    if person.erased_at:
        raise Refused("This participant's identity has been erased, so they have no link.")
    record(request.auth.access.actor, Entry("link.viewed", person, new={"generation": person.link_generation}))
    return Link(url=links.link_url(person, request), generation=person.link_generation)
