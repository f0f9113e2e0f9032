from datetime import timedelta

from epro.responses.alerts.actions import acknowledge
from epro.studies.participants.links import link_path
from tests import cast
from tests.portal.home.test_home import asked
from tests.portal.tab import Tab


def test_the_same_unsafe_answer_after_a_fresh_start_alerts_again(db, time_machine):
    time_machine.move_to("2027-03-01 09:00Z")
    person, answers = asked(gives="phq9"), {f"q{n}": 1 for n in range(1, 10)}
    Tab.started(person).answer(answers)
    clinician = cast.make_user("clinician", person.study, "clinician")
    acknowledge(actor=clinician.actor, alert=person.alerts.get(), note="Rang them.")
    time_machine.shift(timedelta(days=21))
    Tab(link_path(person)).post({".again": "1"}).answer(answers)
    assert [alert.is_open for alert in person.alerts.order_by("number")] == [False, True]
