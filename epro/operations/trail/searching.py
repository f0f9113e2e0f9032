"""Finding events, newest first, a page at a time and without counting them."""

from collections.abc import Iterator
from datetime import UTC, datetime, time
from typing import Any

from django import forms
from django.db.models import F, Q, QuerySet

from epro.audit.erasures import ERASED, MOVED_ERASED
from epro.audit.models import Event
from epro.operations.trail.titles import title_of
from epro.studies.models import Participant
from epro.studies.staff.access import Access
from epro.web.forms import DateField

ABOUT_ARMS = Q(action__startswith="arm.") | Q(action__startswith="randomisation.")


def _any(*starts: str) -> Q:
    return Q(*(("action__startswith", start) for start in starts), _connector=Q.OR)


VIEWS = Q(action__endswith=".viewed")
COPIES = Q(*(("action__endswith", end) for end in (".printed", ".exported", ".downloaded")), _connector=Q.OR)
_MENDED = _any("response.moved_", "participant.in_error", "code.")
_MENDED |= Q(action__endswith=".voided") | Q(action__endswith=".restored")
STUDY_KINDS = {
    "changes": ("Any change", ~(VIEWS | COPIES | _any("file."))),
    "views": ("Viewing", VIEWS),
    "copies": ("Printing and exporting", COPIES),
    "answers": ("Answers and scores", _any("answers.", "response.", "draft.")),
    "corrections": ("Corrections", _any("answers.corrected", "answers.replaced", "response.redated", "start_date.")),
    "mended": ("Voiding, moving and restoring", _MENDED),
    "notes": ("Notes", _any("note.")),
    "participants": ("Enrolment and details", _any("participant.", "code.", "contact.", "status.", "arm.", "link.")),
    "visits": ("Visits", _any("visit.")),
    "consent": ("Consent", _any("consent.")),
    "alerts": ("Alerts", _any("alert.")),
    "outreach": ("Messages, letters and calls", _any("message.", "letter.", "call.")),
    "team": ("The team", _any("membership.")),
    "locks": ("Locking and erasure", _any("study.locked", "study.unlocked", ERASED, MOVED_ERASED)),
}


def events_for(access: Access | None, participant: Participant | None = None) -> QuerySet[Event]:
    """The events that this access may see, or with no access the installation's own."""
    events = Event.objects.select_related("detail")
    if access is None:
        return events.filter(study_id=None)
    if participant:
        events = events.filter(chain=participant.place.chain)
    else:
        events = events.filter(study_id=access.study.pk)
        if access.site_ids is not None:
            own = Q(participant_id=None, actor=access.actor.name)
            events = events.filter(own | Q(participant_id__in=access.with_tests.everyone().values("pk")))
    return events if access.sees_arms else events.exclude(ABOUT_ARMS)


class Search(forms.Form):
    who = forms.CharField(label="Person", required=False, max_length=254)
    participant = forms.CharField(label="Participant's code", required=False, max_length=64)
    action = forms.ChoiceField(required=False)
    since = DateField(label="From", required=False)
    until = DateField(label="To", required=False)

    def __init__(self, data: Any, access: Access | None, participant: Participant | None = None) -> None:
        super().__init__(data)
        self.access, self.chosen = access, participant
        if access is None or participant:
            del self.fields["participant"]
        if access:
            self.kinds = STUDY_KINDS
        else:
            actions = events_for(None).order_by("action").values_list("action", flat=True).distinct()
            self.kinds = {action: (title_of(action), Q(action=action)) for action in actions}
        choices = [("", "All"), *((key, label) for key, (label, _) in self.kinds.items())]
        self.fields["action"] = forms.ChoiceField(required=False, choices=choices)

    def clean_participant(self) -> str:
        code: str = self.cleaned_data["participant"]
        if code and self.access:
            people = self.access.with_tests.everyone().order_by(F("in_error_at").desc(nulls_first=True))
            self.chosen = people.filter(code=code).first() or people.filter(code__iexact=code).first()
            if self.chosen is None:
                raise forms.ValidationError("No participant has this code.")
        return code

    def events(self) -> QuerySet[Event]:
        events, asked = events_for(self.access, self.chosen), self.cleaned_data
        if asked["who"]:
            events = events.filter(actor__icontains=asked["who"])
        if asked["action"]:
            events = events.filter(self.kinds[asked["action"]][1])
        if asked["since"]:
            events = events.filter(at__gte=datetime.combine(asked["since"], time.min, UTC))
        if asked["until"]:
            events = events.filter(at__lte=datetime.combine(asked["until"], time.max, UTC))
        return events


def page_of(events: QuerySet[Event], before: int | None, size: int) -> list[Event]:
    if before and (last := events.filter(pk=before).first()):
        events = events.filter(at__lte=last.at).exclude(at=last.at, pk__gte=last.pk)
    return list(events.order_by("-at", "-pk")[:size])


def in_batches(events: QuerySet[Event], size: int = 500) -> Iterator[list[Event]]:
    before = None
    while batch := page_of(events, before, size):
        yield batch
        before = batch[-1].pk
