"""What staff have voided or marked as made in error, which importing the same file again must not quietly bring back.

What went with a whole import does not count: the next file is then meant to take its place. But nobody is
randomised twice, or parted from their answers, unasked.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from epro.responses.entry.sheets import Sheet
from epro.responses.models import Response
from epro.studies.models import Study
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.randomisation import is_randomised
from epro.studies.staff.access import Access


def voided_before(study: Study, instrument: str, sheets: Mapping[int, Sheet]) -> dict[int, Doubt]:
    """By row, each sheet that has the answers of a response which was voided at its visit, or moved from it."""
    with_imports, earlier = _voided_whole(study, "responses"), defaultdict(list)
    voided = Response.with_voided.filter(participant__study=study, instrument=instrument, voided_at__isnull=False)
    for pk, visit, answers in voided.values_list("pk", "visit", "answers"):
        if pk not in with_imports:
            earlier[visit].append({key: value for key, value in answers.items() if value is not None})
    doubt = Doubt(Grade.MUST_ASK, "taken_back", "answers", "These answers were voided here, or moved elsewhere.")
    return {row: doubt for row, sheet in sheets.items() if sheet.answers in earlier.get(sheet.visit_id, ())}


def in_error_before(access: Access, people: Mapping[int, Mapping[str, Any]]) -> dict[int, Doubt]:
    """By row, each new person who seems to be an enrolment that was made in error."""
    with_imports = _voided_whole(access.study, "participants")
    marked = access.everyone().filter(in_error_at__isnull=False)
    starts = {
        (code, start) for pk, code, start in marked.values_list("pk", "code", "start_date") if pk not in with_imports
    }
    drawn = set(marked.exclude(arm=None).values_list("code", flat=True)) if is_randomised(access.study) else set()
    answered = set(Response.objects.filter(participant__in=marked).values_list("participant__code", flat=True))
    found = {}
    for row, each in people.items():
        code = each["code"]
        losses = ["would be randomised again"] * (code in drawn) + ["has answers that would stay behind"] * (
            code in answered
        )
        if losses or (code, each["start_date"]) in starts:
            message = " and ".join([f"{code} was enrolled in error", *losses])
            found[row] = Doubt(Grade.MUST_ASK, "taken_back", "code", f"{message}. That enrolment can be restored.")
    return found


def _voided_whole(study: Study, kind: str) -> set[int]:
    made = study.imports.filter(kind=kind, voided_at__isnull=False)
    return {pk for voided in made.values_list("voided", flat=True) for pk in voided}
