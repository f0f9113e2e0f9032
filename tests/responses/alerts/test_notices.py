from datetime import timedelta

import pytest
from django.utils import timezone

from epro.accounts.models import User
from epro.audit.actors import CONSOLE
from epro.jobs.registry import PERIODIC
from epro.responses.alerts.actions import acknowledge, record_attempt
from epro.responses.alerts.notices import audience
from epro.responses.entry.answering import save_answers
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.studies.models import Participant, Role, Study
from tests import cast
from tests.services import smtp_server

BOTH = ["deputy", "recipient"]


@pytest.fixture
def inbox(settings):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        yield server.messages


@pytest.fixture
def mailed_after(inbox, time_machine):
    """Who is written to by the scheduler's own work, with no broker or worker, that many minutes later."""

    def mailed_after(minutes):
        time_machine.move_to(timezone.now() + timedelta(minutes=minutes))
        before = len(inbox)
        for name in ("alerts.remind", "mail.deliver"):
            assert PERIODIC[name].direct
            PERIODIC[name].handler()
        return sorted(email["To"].partition("@")[0] for email in inbox[before:])

    return mailed_after


def test_the_email_says_where_and_nothing_of_who_or_what(alert, inbox, mailed_after):
    assert mailed_after(0) == ["recipient"]
    for kind in ("plain", "html"):
        text = inbox[0]["Subject"] + inbox[0].get_body([kind]).get_content()
        assert f"https://epro.example.org/studies/mood/alerts/{alert.pk}/" in text
        assert not [word for word in ("P-001", "Test Patient", "07700", "PHQ", "q9", "harm") if word in text]


def test_it_escalates_whatever_else_happens_until_it_is_acknowledged(alert, mailed_after):
    Study.objects.update(state=Study.State.CLOSED)
    Participant.objects.update(status=Participant.Status.WITHDRAWN, opted_out=True, data_withdrawn=True)
    rounds = [mailed_after(minutes) for minutes in (0, 29, 1, 59, 1, 239, 1, 240)]
    assert rounds == [["recipient"], [], BOTH, [], BOTH, [], BOTH, BOTH]
    acknowledge(actor=cast.make_user("deputy").actor, alert=alert, note="Rang them")
    assert mailed_after(600) == []


def test_an_attempt_stops_no_reminder(alert, mailed_after):
    assert mailed_after(0) == ["recipient"]
    record_attempt(actor=cast.make_user("recipient").actor, alert=alert)
    assert mailed_after(30) == BOTH


def test_an_alert_that_is_raised_again_has_its_own_emails(alert, participant, inbox, mailed_after):
    assert mailed_after(0) == ["recipient"]
    acknowledge(actor=cast.make_user("deputy").actor, alert=alert, note="Rang them")
    save_answers(actor=participant.actor, response=alert.response, answers={"q9": 3})
    assert [mailed_after(0), mailed_after(30)] == [["recipient"], BOTH]
    assert inbox[1]["Subject"].startswith("Urgent")
    assert f"/alerts/{participant.alerts.open().get().pk}/" in inbox[1].get_body(["plain"]).get_content()


def test_an_outage_ends_with_one_round(alert, mailed_after, settings):
    working, settings.EMAIL_URL = settings.EMAIL_URL, ""
    assert [mailed_after(300) for _ in range(3)] == [[], [], []]
    settings.EMAIL_URL = working
    assert mailed_after(1) == BOTH


def test_nothing_is_sent_of_an_alert_acknowledged_first(alert, mailed_after):
    acknowledge(actor=cast.make_user("deputy").actor, alert=alert, note="With me now")
    assert mailed_after(0) == []


def test_an_import_sends_one_email_for_all_its_alerts(study, inbox, mailed_after):
    sheets = [
        Sheet(visit_id=person.visits.first().pk, instrument="phq9", answers={"q9": 1}, completed_on=person.today())
        for person in (cast.make_participant(study) for _ in range(3))
    ]
    enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="Paper")
    assert mailed_after(0) == ["recipient"]
    assert inbox[0]["Subject"] == "Urgent: 3 safety alerts need a clinician"


@pytest.mark.parametrize(
    ("gone", "first", "later"),
    [
        ([], ["recipient"], ["recipient", "deputy"]),
        (["recipient"], ["deputy"], ["deputy", "north"]),
        (["recipient", "deputy"], ["north"], ["north"]),
        (["recipient", "north"], ["deputy"], ["deputy", "south"]),
        (["recipient", "deputy", "north"], ["south"], ["south"]),
        (["recipient", "deputy", "north", "south"], ["administrator"], ["administrator"]),
    ],
)
def test_others_stand_in_for_those_who_are_gone(study, gone, first, later):
    cast.make_user("administrator", is_administrator=True)
    for site in ("north", "south"):
        cast.make_user(site, study, Role.CLINICIAN, sites=[site])
    User.objects.filter(email__in=[f"{name}@example.org" for name in gone]).update(is_active=False)
    told = [audience(study.sites.get(key="north"), escalated=escalated) for escalated in (False, True)]
    assert [[user.email.partition("@")[0] for user in users] for users in told] == [first, later]
