"""A worklist's rows as the page shows them."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max
from django.utils import timezone

from epro.coordination.participants.needs import Needs
from epro.coordination.worklist.filters import Page
from epro.coordination.worklist.lists import List
from epro.responses.models import Response
from epro.studies.models import Participant, Visit

ABANDONED_AFTER = timedelta(hours=24)


@dataclass(frozen=True)
class Row:
    participant: Participant
    visit: Visit | None
    source: Any
    """The call, message or letter, in a list of those."""
    needs: list[str]
    saved_at: datetime | None

    @property
    def abandoned(self) -> bool:
        return self.saved_at is not None and timezone.now() - self.saved_at >= ABANDONED_AFTER

    @property
    def closed(self) -> bool:
        return self.visit is not None and self.visit.closes_on < self.participant.today()

    @property
    def dial(self) -> str:
        """The number for a `tel:` link, or nothing if the field holds more than a plain number, which would misdial."""
        phone = self.participant.contact.phone
        return re.sub(r"[ ().-]", "", phone.replace("(0)", "")) if re.fullmatch(r"\+?[0-9 ().-]{5,20}", phone) else ""

    @property
    def local_time(self) -> str:
        return f"{timezone.localtime(timezone=self.participant.zone):%H:%M}"


def rows_of(source: List, page: Page[Any], needs: Needs) -> list[Row]:
    saved = _last_saved(page.rows) if source.key == "started" else {}
    return [_row(each, needs, saved.get(each.pk)) for each in page.rows]


def _row(source: Any, needs: Needs, saved_at: datetime | None) -> Row:
    if isinstance(source, Participant):
        visits = list(source.visits.all())
        first = next((visit for visit in visits if needs.at(visit)), None)
        return Row(source, first, None, needs.of(source, visits), None)
    visit = source if isinstance(source, Visit) else source.visit
    return Row(visit.participant, visit, source, needs.at(visit), saved_at)


def _last_saved(visits: list[Visit]) -> dict[int, datetime]:
    theirs = Response.objects.filter(visit__in=visits, completed_by="")
    return dict(theirs.values_list("visit").annotate(Max("saved_at")))
