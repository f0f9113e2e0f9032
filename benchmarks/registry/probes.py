"""What is asked of a registry. All of it runs inside one, through `Stack.call`."""

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from benchmarks.registry.cohort import KEY, SIZE
from benchmarks.registry.copies import GIVEN, name_of
from epro.accounts.models import User
from epro.demo.staff import ACCOUNTS
from epro.jobs.beat import sweep
from epro.jobs.registry import PERIODIC
from epro.studies.models import Participant, Role, Visit
from epro.studies.participants.links import link_path

STAFF = ACCOUNTS[Role.COORDINATOR]
STUDY = f"/studies/{KEY}/"
# These read every participant, so they have no target. By title: the address, and words that the right page has.
TOTALS = {"Results": (f"{STUDY}results/", "Effectiveness"), "Progress": (f"{STUDY}progress/", "In follow-up")}


def pages() -> dict[str, tuple[str, str]]:
    """Each page's address and words that the right page has, by title. The people are among the first 10,000."""
    people = Participant.objects.filter(pk__gt=25 * SIZE).order_by("pk")
    finished = people.filter(visits__timepoint__key="month6", visits__state=Visit.State.COMPLETE)[0]
    waiting = next(each for each in people if any(visit.is_open(each.today()) for visit in each.visits.all()))
    name = name_of(waiting.pk)
    typed = "+".join(word[:6] for word in name.lower().replace("é", "e").replace("ö", "o").split())
    return {
        "worklist": (f"{STUDY}worklist/", "Overdue"),
        "caseload": ("/caseload/", "Dissatisfied"),
        "participants": (STUDY, "R10002"),
        "search for part of a name": (f"{STUDY}?q={typed}", name),
        "search for part of a code": (f"{STUDY}?q={waiting.code[:-1]}", name),
        "search for a common name": (f"{STUDY}?q={GIVEN[0]}", GIVEN[0] + " "),
        "search of the worklist": (f"{STUDY}worklist/?q={typed}", name),
        "search of the caseload": (f"/caseload/?q={typed}", name),
        "a summary": (f"{STUDY}participants/{finished.pk}/summary/", "Effectiveness"),
        "a patient's page": (link_path(waiting), "Test study"),
    }


def queries_for(path: str) -> int:
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(email=STAFF))
    client.get(path, secure=True)  # the first sight of a page is recorded in the trail
    with CaptureQueriesContext(connection) as queries:
        status = client.get(path, secure=True).status_code
    assert status == 200, f"{path} gave {status}"
    return len(queries)


def scheduler_pass() -> None:
    """Runs the sweep and every piece of recurring work, even the hourly ones."""
    sweep()
    for work in PERIODIC.values():
        work.handler()


def database_bytes() -> int:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_database_size(current_database())")
        else:
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        return int(cursor.fetchone()[0])
