"""Who opened which of a study's pages. It covers every page that records nothing of its own, so none is forgotten."""

import re

from django.http import HttpRequest, HttpResponseBase

from epro.audit.readings import record_reading
from epro.audit.trail import Entry, record
from epro.studies.staff.access import Access, Permission

ABOUT_SOMEONE = re.compile(r"(participants|visits|responses)/(\d+)/")


def note_viewing(request: HttpRequest, access: Access, reply: HttpResponseBase) -> None:
    """Records a view or a download. The query is left out, because it may hold a name that was searched for."""
    page = request.path_info.removeprefix(f"/studies/{access.study.key}/")
    if reply.status_code != 200 or page.startswith(("setup/", "questionnaires/")):  # these show no participant
        return
    participant = None
    if about := ABOUT_SOMEONE.match(page):
        lookup = "pk" if about[1] == "participants" else about[1]
        participant = access.with_tests.everyone().filter(**{lookup: about[2]}).first()
    within = participant or access.study
    facts = {"page": page.rstrip("/") or "participants", "identified": access.can(Permission.IDENTIFY)}
    if reply.has_header("Content-Disposition"):
        record(access.actor, Entry("file.downloaded", within, new=facts))
    else:
        record_reading(access.actor, Entry("page.viewed", within, new=facts))
