"""What staff have voided or marked as made in error, which importing the same file again must not quietly bring back.

What went with a whole import does not count: the next file is then meant to take its place.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from epro.responses.entry.sheets import Sheet
from epro.responses.models import Response
from epro.studies.models import Study
from epro.studies.participants.doubts import Doubt, Grade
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
    """By row, each new person who has the code and start date of an enrolment that was made in error."""
    with_imports = _voided_whole(access.study, "participants")
    marked = access.everyone().filter(in_error_at__isnull=False).values_list("pk", "code", "start_date")
    earlier = {(code, start) for pk, code, start in marked if pk not in with_imports}
    return {
        row: Doubt(Grade.MUST_ASK, "taken_back", "code", f"The enrolment of {each['code']} was made in error.")
        for row, each in people.items()
        if (each["code"], each["start_date"]) in earlier
    }


def _voided_whole(study: Study, kind: str) -> set[int]:
    made = study.imports.filter(kind=kind, voided_at__isnull=False)
    return {pk for voided in made.values_list("voided", flat=True) for pk in voided}
