"""What a coordinator's pages say of a visit at the ends of its window."""

from datetime import date

from epro.audit.actors import CONSOLE
from epro.studies.participants.status import change_status
from epro.studies.staff.record_address import record_url
from tests import cast
from tests.coordination.entry.typist import typed, visit_url
from tests.studies.schedule.edges import CLOSED, DAY_AFTER, EDGES, FIRST_DAY, LAST_DAY, enrol, in_far_zones, local


def progress(client):
    [baseline] = client.get("/studies/tsqm/progress/").context["tables"]["timepoint"]
    return dict(baseline.counts)


def desk_at(study, signed_in, time_machine):
    time_machine.move_to(local(CLOSED))
    return signed_in(cast.make_user("coordinator", study, "coordinator"))


@in_far_zones
def test_the_worklist_progress_and_record_agree_on_both_ends(study, signed_in, time_machine, zone):
    desk, person = desk_at(study, signed_in, time_machine), enrol(study, zone)

    def at(moment):
        time_machine.move_to(local(moment, zone))
        worklist, record = desk.get("/studies/tsqm/worklist/"), desk.get(record_url(person))
        lists = [each.key for each, _, rows in worklist.context["sections"] if rows]
        [(_, status, _)] = record.context["visits"]
        return lists, "Closed 15 Mar 2027" in worklist.text, progress(desk), status, "Print a letter" in record.text

    assert list(map(at, EDGES)) == [
        ([], False, {"upcoming": 1}, "upcoming", False),
        (["due"], False, {"open": 1}, "due", True),
        (["due"], False, {"open": 1}, "due", True),
        (["overdue"], True, {"overdue": 1}, "overdue", False),
    ]


def test_a_visit_is_not_expected_of_someone_who_left_by_its_last_day(study, signed_in, time_machine):
    desk = desk_at(study, signed_in, time_machine)
    for day in (LAST_DAY, DAY_AFTER):
        change_status(actor=CONSOLE, participant=enrol(study), status="lost", on=day, reason="Moved away")
    assert progress(desk) == {"left": 1, "overdue": 1}


def test_the_typist_is_warned_only_of_a_date_outside_the_window(study, signed_in, time_machine):
    desk, url = desk_at(study, signed_in, time_machine), visit_url(enrol(study), "tsqm")
    days = (date(2027, 2, 28), FIRST_DAY, LAST_DAY, DAY_AFTER)
    pages = [desk.post(url, typed({"q1": 5}, day, check="1")).text for day in days]
    assert ["is outside the window" in page for page in pages] == [True, False, False, True]
