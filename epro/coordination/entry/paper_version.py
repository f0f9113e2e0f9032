"""Which version of a questionnaire a paper was printed in. Old stock is still filled in after an amendment."""

from dataclasses import dataclass
from typing import TypeVar

from django.http import HttpRequest

from epro.audit.models import Event
from epro.responses.entry.agenda import DiaryEntry, Questionnaire
from epro.responses.entry.paper_versions import PaperVersions
from epro.studies.models import Participant
from epro.studies.setup.asked_versions import AskedVersion, versions_asked

PRINTED = "form.printed"
Asked = TypeVar("Asked", Questionnaire, DiaryEntry)


@dataclass(frozen=True)
class VersionChoice:
    offered: list[AskedVersion]
    """It is empty when the site has had only one."""
    printed: int | None = None
    """The version last printed for this visit."""


def in_paper_version(request: HttpRequest, participant: Participant, asked: Asked) -> tuple[Asked, VersionChoice]:
    """The questionnaire in the version that the address names, or else the one that was printed for its visit.

    Raises `Refused` if the site has not had that version. One that was begun online stays in its own.
    """
    study, key, site = participant.study, asked.version.key, participant.site_id
    offered = versions_asked(study, key, site)
    printed = _last_printed(asked) if len(offered) > 1 and isinstance(asked, Questionnaire) else None
    named = request.GET.get("version") or request.POST.get("version", "")
    if printed not in [each.number for each in offered]:  # as after a move to another site
        printed = None
    number = int(named) if named.isdecimal() and len(named) < 10 else printed
    asked = PaperVersions(study).asked_in(asked, number)
    return asked, VersionChoice(offered if len(offered) > 1 else [], printed)


def _last_printed(asked: Questionnaire) -> int | None:
    events = Event.objects.filter(chain=asked.visit.participant.place.chain, action=PRINTED)
    for event in events.select_related("detail").order_by("-sequence"):
        said = event.detail.new
        if (said.get("instrument"), said.get("visit")) == (asked.version.key, asked.visit.key):
            number: int = said["version"]
            return number
    return None
