"""Papers to key, and where they then show."""

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.entry.sheets import DiarySheet, Sheet, enter_diary_sheets, enter_sheets
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.scope import scope_of
from epro.responses.mending.moving import Destination
from epro.studies.staff.access import access_to


def visit(person, key="baseline"):
    return person.visits.get(timepoint__key=key)


def place(person, key="baseline"):
    return Destination(person, visit(person, key) if key else None)


def phq(each, q9=0):
    """Its total is 8 * each + q9."""
    return {f"q{n}": each for n in range(1, 9)} | {"q9": q9}


def keyed(person, answers, key="baseline", instrument="phq9", *, scored=True):
    sheet = Sheet(visit_id=visit(person, key).pk, instrument=instrument, answers=answers, completed_on=person.today())
    [response], _ = enter_sheets(actor=CONSOLE, study=person.study, sheets=[sheet], reason="Paper")
    if scored:
        run_due()
    response.refresh_from_db()
    return response


def diary_entry(person):
    sheet = DiarySheet(participant_id=person.pk, instrument="headache_diary", answers={}, completed_on=person.today())
    return enter_diary_sheets(actor=CONSOLE, study=person.study, sheets=[sheet], reason="Paper")[0][0]


def exported(study):
    """Each exported participant's PHQ-9 totals, by visit."""
    run_due()
    people = Reader(scope_of(access_to(CONSOLE, study))).people()
    return {
        person.code: {each.visit.key: each.scores["total"].value for each in person.records if each.visit}
        for person in people
    }
