from datetime import date, datetime
from typing import Annotated

from ninja import Query, Router, Status
from pydantic import BaseModel, Field

from epro.exchange.api.doubts import Warned, if_any
from epro.exchange.api.enrolling import NewParticipant, enrol_with_warnings
from epro.exchange.api.filters import unmatched
from epro.exchange.api.gate import Call, Caller, operation
from epro.exchange.api.shapes import Page, Paging, PathId, StudyKey, Text, spelt_out
from epro.exchange.api.tokens.scopes import Scope
from epro.studies import models

router = Router(tags=["Participants"])
ALL = "/studies/{key}/participants"
ONE = ALL + "/{int:participant_id}"
_AS_STORED = "id code start_date language fallback_language status status_on data_withdrawn opted_out enrolled_at"
ParticipantStatus = Annotated[models.Participant.Status, spelt_out(models.Participant.Status)]


class Contact(BaseModel, from_attributes=True):
    name: str
    known_as: str = ""
    email: str
    phone: str
    address: str
    birth_date: date | None


class Participant(BaseModel):
    id: int = Field(description="Used in addresses, because a code can hold any character.")
    code: str
    start_date: date
    site: str
    arm: str | None = Field(description="Null if they have none yet, or arms are hidden from the token's owner.")
    language: str
    fallback_language: str
    time_zone: str = Field(description="Their own, or else their site's.")
    status: ParticipantStatus
    status_on: date | None = Field(description="When they withdrew, were lost or died.")
    data_withdrawn: bool = Field(description="If so, their responses and scores are left out. Delete your copies.")
    opted_out: bool = Field(description="Of invitations and reminders.")
    erased: bool = Field(description="If so, their identity has been erased. Erase your copies of it.")
    enrolled_at: datetime
    attributes: dict[str, str] = Field(description="By key. Identifying ones need the scope `identify`.")
    contact: Contact | None = Field(description="Null without the scope `identify`.")


class Enrolled(Warned, Participant):
    pass


class ParticipantPage(Page):
    items: list[Participant]


class ParticipantQuery(Paging):
    code: Text | None = Field(None, description="Only the participant with exactly this code.")
    site: Text | None = Field(None, description="A site's key.")
    status: ParticipantStatus | None = None


@operation(router, "GET", ALL, Scope.READ, "List participants", {200: ParticipantPage})
def list_participants(request: Call, key: StudyKey, query: Query[ParticipantQuery]) -> ParticipantPage:
    """To find someone's `id` from their code, filter by `code`."""
    caller = request.auth
    everyone = caller.access.participants().select_related("site", "arm", "contact")
    people, cursor = query.page(everyone, code=query.code, site__key=query.site, status=query.status)
    caller.note_reading("participants", people[0] if len(people) == 1 else None)
    items = [_participant(caller, person) for person in people]
    return ParticipantPage(items=items, next_cursor=cursor, warnings=unmatched(caller.access, query, items))


@operation(router, "POST", ALL, Scope.ENROL, "Enrol a participant", {200: Enrolled, 201: Enrolled})
def enrol_participant(request: Call, key: StudyKey, body: NewParticipant) -> Status[Enrolled]:
    """Plans their visits and, in a randomised study, draws their arm. It is safe to repeat, even at the same moment.

    If the code is enrolled with the values that you send, the reply is 200 with that participant, and nothing changes.
    If any value that you send differs, the reply is 409. Contact details and identifying attributes also need the
    scope `identify`.

    Someone who seems to be enrolled under another code, or a date that cannot be true, gets 422 until you `confirm`
    it. What is only unlikely is stored, with `warnings`.
    """
    person, is_new, warnings = enrol_with_warnings(request.auth, body)
    if not is_new:
        request.auth.note_reading("participants", person)
    return Status(201 if is_new else 200, Enrolled(**dict(_participant(request.auth, person)), **if_any(warnings)))


@operation(router, "GET", ONE, Scope.READ, "Read a participant", {200: Participant})
def read_participant(request: Call, key: StudyKey, participant_id: PathId) -> Participant:
    person = request.auth.access.participant(participant_id)
    request.auth.note_reading("participants", person)
    return _participant(request.auth, person)


def _participant(caller: Caller, person: models.Participant) -> Participant:
    return Participant(
        **{name: getattr(person, name) for name in _AS_STORED.split()},
        site=person.site.key,
        arm=person.arm.key if person.arm and caller.access.sees_arms else None,
        time_zone=person.zone.key,
        erased=person.erased_at is not None,
        attributes=person.all_attributes if caller.identifies else person.attributes,
        contact=Contact.model_validate(person.contact) if caller.identifies else None,
    )
