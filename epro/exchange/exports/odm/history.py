"""Who set each exported value, and when. Only what concerns a value in the file is taken from the trail."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from epro.accounts.models import User
from epro.audit.models import Detail, Event
from epro.audit.trail import Place
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Person
from epro.responses.history import ANSWERS_CORRECTED, DATE_CORRECTED
from epro.responses.results.scoring import WORDED
from epro.studies.staff.access import Permission

WITHHELD = "Withheld from this export; see the audit trail."
ENROLLED, SUBMITTED = "participant.enrolled", "response.submitted"
ANSWER, SCORE, FACT, MEASURE = "answer", "score", "fact", "measure"
_KINDS = {
    **dict.fromkeys(("answers.saved", "answers.replaced", "answers.dropped", ANSWERS_CORRECTED), ANSWER),
    **dict.fromkeys(("response.scored", WORDED), SCORE),
    **dict.fromkeys((ENROLLED, SUBMITTED, DATE_CORRECTED, "start_date.corrected", "status.changed"), FACT),
    **dict.fromkeys(("participant.changed", "arm.allocated", "arm.changed", "code.changed"), FACT),
    **dict.fromkeys(("external.recorded", "external.voided", "external.restored"), MEASURE),
}


class Change(NamedTuple):
    id: int
    user: str
    at: datetime
    reason: str
    corrects: bool
    old: Any


class History:
    """The changes to exported values. A reason may name someone or their arm, so it needs an export that shows both."""

    def __init__(self, reader: Reader) -> None:
        scope, self._using = reader.scope, reader.using
        self._named = scope.identifiers and scope.access.can(Permission.AUDIT)
        self._explained = self._named and (scope.arms or not reader.study.arms.exists())
        self._staff = dict(User.objects.using(reader.using).values_list("email", "pk"))
        self._users: dict[str, str] = {}
        self._changes: dict[tuple[str, str, str], list[Change]] = {}

    @property
    def users(self) -> list[tuple[str, str]]:
        """Each user's identifier and name."""
        return [(f"U.{each}", self._name(actor, each)) for actor, each in self._users.items()]

    def read(self, people: Sequence[Person]) -> None:
        """Reads these people's changes from the trail, and forgets the batch before."""
        chains = [Place(participant_id=person.id).chain for person in people]
        events = Event.objects.using(self._using).filter(chain__in=chains, action__in=_KINDS)
        fields = ("pk", "subject", "action", "actor", "at", "detail__values", "detail__reason")
        self._changes = defaultdict(list)
        rows = events.order_by("chain", "sequence").values_list(*fields)
        for pk, subject, action, actor, at, values, reason in rows.iterator():
            detail = Detail(values=values or "")
            old, reason = detail.old, reason and (reason if self._explained else WITHHELD)
            change = Change(pk, actor, at, reason or "", action in (ANSWERS_CORRECTED, DATE_CORRECTED), None)
            self._changes[subject, action, ""].append(change)
            for name in old | detail.new:
                self._changes[subject, _KINDS[action], name].append(change._replace(old=old.get(name)))

    def of(self, subject: str, kind: str, name: str = "") -> list[Change]:
        """The changes to one value, oldest first. With no name, `kind` is an action."""
        return self._changes.get((subject, kind, name), [])

    def user_oid(self, change: Change) -> str:
        actor = change.user
        if actor not in self._users:
            unknown = f"former{len(self._users)}" if "@" in actor else actor
            self._users[actor] = str(self._staff.get(actor, unknown))
        return f"U.{self._users[actor]}"

    def _name(self, actor: str, number: str) -> str:
        return actor if self._named or actor == number else f"Staff member {number}"
