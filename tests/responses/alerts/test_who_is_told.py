"""An alert reaches its own study's staff, and nobody else's."""

from datetime import timedelta

from django.utils import timezone

from epro.accounts.models import User
from epro.audit.models import Event
from epro.jobs.registry import PERIODIC
from epro.responses.alerts.actions import acknowledge
from epro.responses.entry.answering import save_answers
from epro.studies.models import Role
from tests import cast
from tests.services import smtp_server

BANNER = "needs a clinician"


def raise_alert(participant):
    save_answers(actor=participant.actor, response=cast.start(participant, "phq9"), answers={"q9": 1})


def test_another_studys_clinician_sees_no_banner(alert, signed_in):
    elsewhere = cast.make_user("elsewhere", cast.make_study("tsqm"), Role.CLINICIAN)
    assert BANNER not in signed_in(elsewhere).get("/instruments/").text
    assert BANNER in signed_in(cast.make_user("deputy")).get("/instruments/").text


def test_an_ordinary_alert_has_no_banner_and_no_email(participant, signed_in):
    alert = cast.complete(participant, "phq9", {f"q{n}": 3 for n in range(1, 9)} | {"q9": 0}).alerts.get()
    assert BANNER not in signed_in(cast.make_user("deputy")).get("/instruments/").text
    assert not alert.notices.exists()


def test_with_no_clinician_left_the_administrator_is_told_and_no_other_role_or_study(study, staff, participant):
    cast.make_user("elsewhere", cast.make_study("tsqm"), Role.CLINICIAN)
    User.objects.filter(memberships__study=study, memberships__role=Role.CLINICIAN).update(is_active=False)
    raise_alert(participant)
    assert [notice.user for notice in participant.alerts.get().notices.all()] == [staff.administrator]


def test_a_reminder_says_so_and_one_for_several_alerts_links_to_their_list(study, alert, settings, time_machine):
    settings.EPRO_BASE_URL = "https://epro.example.org"
    with smtp_server() as server:
        settings.EMAIL_URL = server.url
        PERIODIC["mail.deliver"].handler()
        raise_alert(cast.make_participant(study))
        time_machine.move_to(timezone.now() + timedelta(minutes=31))
        for name in ("alerts.remind", "mail.deliver"):
            PERIODIC[name].handler()
        first, *_, last = server.messages
    assert first["Subject"] == "Urgent: A safety alert needs a clinician"
    assert last["Subject"] == "Reminder: 2 safety alerts need a clinician"
    assert "https://epro.example.org/studies/mood/alerts/" in last.get_body(["plain"]).get_content().split()


def test_the_trail_says_which_alert_was_read_and_acknowledged(alert, staff, signed_in):
    signed_in(staff.clinician).get(f"/studies/mood/alerts/{alert.pk}/")
    acknowledge(actor=staff.clinician.actor, alert=alert, note="Rang them")
    events = Event.objects.filter(subject=f"alert:{alert.pk}").order_by("pk")
    assert [event.action for event in events] == ["alert.raised", "alert.viewed", "alert.acknowledged"]
