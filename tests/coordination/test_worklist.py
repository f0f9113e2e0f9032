from datetime import UTC, date, datetime, timedelta

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from epro.audit.actors import CONSOLE
from epro.coordination.worklist import lists
from epro.jobs.mail.models import Mail
from epro.outreach.models import Call, Letter, Message
from epro.studies.designs import designs
from epro.studies.models import Participant, Study
from epro.studies.participants.enrolment import Enrolment, enrol
from epro.studies.participants.status import change_status
from epro.studies.schedule.local_dates import local_today
from tests import cast

WORKLIST = "/studies/tsqm/worklist/"
TODAY, LONG_AGO = date(2027, 3, 1), date(2027, 1, 1)


@pytest.fixture(autouse=True)
def clock():
    """00:30 on 2 March in Auckland, and 03:30 on 1 March in Los Angeles."""
    with time_machine.travel(datetime(2027, 3, 1, 11, 30, tzinfo=UTC)) as traveller:
        yield traveller


@pytest.fixture
def client(study, signed_in):
    return signed_in(cast.make_user("coordinator", study, "coordinator"))


def listed(client, address=WORKLIST):
    sections = client.get(address).context["sections"]
    return {each.key: [row.participant.code for row in rows] for each, _, rows in sections}


def counts(client, query=""):
    return {each.key: count for each, count in client.get(WORKLIST + query).context["counts"]}


def one_of_each(study, suffix=""):
    cast.make_participant(study, f"due{suffix}", phone="+44 (0)1632 960123")
    cast.make_participant(study, f"overdue{suffix}", start_date=LONG_AGO, site="south")
    cast.make_participant(study, f"held{suffix}", start_date=date(2027, 6, 1), attributes={})
    started = cast.start(cast.make_participant(study, f"started{suffix}"), "tsqm").visit
    for model in (Call, Letter):
        model.objects.create(study=study, visit=started, round="1", day=TODAY)


def test_each_participant_is_on_the_right_list_until_they_leave(study, client):
    one_of_each(study)
    cast.make_participant(study, "upcoming", start_date=date(2027, 3, 2))
    cast.complete(cast.make_participant(study, "complete"), "tsqm", cast.TSQM_MIXED)
    expected = {key: [key] for key in ("due", "overdue", "held", "started")}
    assert listed(client) == expected | {"calls": ["started"], "letters": ["started"]}
    assert 'href="tel:+441632960123"' in client.get(WORKLIST).text
    for person in study.participants.all():
        change_status(actor=CONSOLE, participant=person, status="lost", reason="No reply")
    assert listed(client) == {}


def test_dates_are_the_participants_own(study, client):
    study.sites.filter(key="south").update(time_zone="Pacific/Auckland")
    for start in (date(2027, 3, 2), date(2027, 2, 15)):  # opens tomorrow, and closes today, by UTC
        cast.make_participant(study, f"Auckland {start:%b}", site="south", start_date=start)
        cast.make_participant(study, f"LA {start:%b}", site="south", start_date=start, time_zone="America/Los_Angeles")
    assert listed(client) == {"due": ["LA Feb", "Auckland Mar"], "overdue": ["Auckland Feb"]}


@pytest.mark.parametrize(
    ("moment", "days"),
    [((10, 30), [2, 1, 1, 28]), ((18, 14), [2, 1, 1, 1]), ((18, 15), [2, 2, 1, 1])],
)
def test_the_query_knows_three_dates_at_once_and_a_midnight_on_the_quarter(study, clock, moment, days):
    for zone in ("Pacific/Kiritimati", "Asia/Kathmandu", "", "Pacific/Pago_Pago"):  # +14, +5:45, UTC, -11
        cast.make_participant(study, time_zone=zone)
    clock.move_to(datetime(2027, 3, 1, *moment, tzinfo=UTC))
    assert [visit.today.day for visit in study.visits.annotate(today=local_today()).order_by("pk")] == days


def test_a_draft_is_abandoned_after_a_day(participant, client, clock, signed_in):
    cast.start(participant, "tsqm")
    assert "In progress" in client.get(WORKLIST).text
    clock.shift(timedelta(hours=25))
    assert "Abandoned" in signed_in(cast.make_user("coordinator")).get(WORKLIST).text


def test_held_back_names_what_is_missing_and_that_only(signed_in):
    study = cast.make_study(designs()["tsqm"].randomised().model_dump())
    known = {"medication": "Examplamide", "illness": "Asthma", "sex": "Male"}
    for code, arm, lacking in [("A", "vas", "medication"), ("B", None, "sex"), ("C", None, ""), ("D", "vas", "sex")]:
        cast.make_participant(study, code, attributes={})
        attributes = {key: value for key, value in known.items() if key != lacking}
        Participant.objects.filter(code=code).update(attributes=attributes, arm=study.arms.filter(key=arm).first())
    page = signed_in(cast.make_user("coordinator", study, "coordinator")).get(f"{WORKLIST}?list=held")
    needs = {row.participant.code: row.needs for row in page.context["sections"][0][2]}
    assert needs == {"A": ["Medication"], "B": ["Sex"], "C": ["Arm"]}


def test_an_arm_that_decides_nothing_holds_nothing_back(signed_in):
    study = cast.make_study("mtsm")
    cast.make_participant(study, "A")
    client = signed_in(cast.make_user("coordinator", study, "coordinator"))
    assert listed(client, "/studies/mtsm/worklist/") == {"due": ["A"]}


def test_by_site_and_by_search(study, staff, client, signed_in):
    one_of_each(study)
    assert listed(client, f"{WORKLIST}?site=south") == {"overdue": ["overdue"]}
    assert listed(client, f"{WORKLIST}?q=960123&sort=name") == {"due": ["due"]}
    southerner = signed_in(cast.make_user("southerner", study, "coordinator", sites=["south"]))
    assert listed(southerner) == {"overdue": ["overdue"]}
    assert signed_in(staff.analyst).get(WORKLIST).status_code == 403


def test_long_lists_are_paged_and_counted_only_so_far(study, client, monkeypatch):
    monkeypatch.setattr(lists, "MOST_COUNTED", 50)
    monkeypatch.setattr(lists, "MOST_EXAMINED", 20)
    people = [Enrolment(code=f"{n:02}", start_date=TODAY, site=study.sites.first()) for n in range(52)]
    enrol(actor=CONSOLE, study=study, people=people)
    assert counts(client).items() >= {"due": "50+", "held": "20+", "overdue": "0"}.items()
    assert counts(client, "?list=held")["held"] == "50+"
    assert listed(client, f"{WORKLIST}?list=due&page=2") == {"due": ["50", "51"]}
    assert len(listed(client, f"{WORKLIST}?list=due&page=x&sort=y")["due"]) == 50


@pytest.mark.parametrize("page", ["worklist/", "worklist/?list=held", "calendar/", "progress/"])
def test_more_participants_take_no_more_queries(study, client, page):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(f"/studies/tsqm/{page}").status_code == 200
        return len(captured)

    one_of_each(study)
    queries()  # the first look is recorded in the trail
    for_few = queries()
    for suffix in "abc":
        one_of_each(study, suffix)
    assert queries() == for_few


def test_it_says_when_no_mail_server_is_set(client, settings):
    settings.EMAIL_URL = ""
    assert "No mail server is set" in client.get(WORKLIST).text
    settings.EMAIL_URL = "smtp://127.0.0.1:2525"
    assert "No mail server is set" not in client.get(WORKLIST).text


def test_the_calendar_counts_each_day(study, client):
    one_of_each(study)
    cast.complete(cast.make_participant(study), "tsqm", cast.TSQM_MIXED)
    page = client.get("/studies/tsqm/calendar/")
    monday = page.context["weeks"][0][0]
    assert (monday.date, monday.visits, monday.waiting) == (TODAY, 3, 2)
    january = client.get("/studies/tsqm/calendar/?day=2027-01-01").context["visits"]
    assert [(visit.participant.code, status) for visit, status in january] == [("overdue", "overdue")]
    assert "Enter a valid date" in client.get("/studies/tsqm/calendar/?day=2027-02-30").text


def test_a_message_sent_from_the_worklist_comes_back_to_it_if_it_fails(participant, client, settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    sent = client.post("/studies/tsqm/messages/send/", {"visit": participant.visits.get().pk, "next": WORKLIST})
    assert sent.url == WORKLIST
    Mail.objects.update(state=Mail.State.FAILED, cause="No such mailbox")
    assert listed(client)["failed"] == ["P-001"]
    assert "No such mailbox" in client.get(WORKLIST).text
    assert "No such mailbox" in client.get(f"{WORKLIST}?q=P-001").text


@pytest.mark.parametrize("query", ["", "?q=pat"])
def test_calls_letters_and_failures_are_those_of_ones_own_study_and_sites(study, signed_in, query):
    people = [(study, "pat-north", "north"), (study, "pat-south", "south"), (cast.make_study(key="b"), "pat-b", None)]
    for own, code, site in people:
        task = {"study": own, "visit": cast.make_participant(own, code, site=site).visits.get(), "day": TODAY}
        Message.objects.create(mail=Mail.objects.create(key=code, state=Mail.State.FAILED), **task)
        Call.objects.create(**task)
        Letter.objects.create(**task)
    for name, sites, codes in [("all", [], ["pat-north", "pat-south"]), ("southerner", ["south"], ["pat-south"])]:
        client = signed_in(cast.make_user(name, study, "coordinator", sites=sites))
        assert listed(client, WORKLIST + query) == dict.fromkeys(["calls", "failed", "letters", "due"], codes)


def test_a_row_says_when_consent_is_still_to_be_given(study, participant, client):
    assert "No consent yet" not in client.get(WORKLIST).text
    Study.objects.update(requires_consent=True)
    assert "No consent yet" in client.get(WORKLIST).text
