import pytest
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.jobs.queue import run_due
from epro.studies.models import Participant
from epro.studies.participants.status import change_status
from tests import cast
from tests.reports.reading import address

DAY = "/studies/tsqm/clinic-day/"


def withdraw(participant, *, remove_data=True):
    status = Participant.Status.WITHDRAWN
    change_status(actor=CONSOLE, participant=participant, status=status, reason="Asked to", remove_data=remove_data)


@pytest.fixture
def history(participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    return f"/studies/tsqm/responses/{response.pk}/history/"


def test_an_analyst_cannot_read_withdrawn_data_and_a_clinician_can(participant, history, staff, signed_in):
    withdraw(participant)
    analyst, clinician = signed_in(staff.analyst), signed_in(staff.clinician)
    diary = reverse("reports:diary", args=["tsqm", participant.pk, "tsqm"])
    for page in (address(participant), address(participant, "summary_pdf"), diary, history):
        reply = analyst.get(page)
        assert reply.status_code == 403
        assert "This participant withdrew their data" in reply.text
    assert not Event.objects.filter(actor=staff.analyst.email).exists()
    assert "66.7" in clinician.get(address(participant)).text
    assert clinician.get(history).status_code == 200


def test_an_analyst_reads_the_data_of_someone_who_left_them_in(participant, history, staff, signed_in):
    withdraw(participant, remove_data=False)
    assert "66.7" in signed_in(staff.analyst).get(address(participant)).text
    assert signed_in(staff.analyst).get(history).status_code == 200


def test_a_clinic_day_s_pdf_is_no_way_round(participant, history, staff, signed_in):
    analyst, order = signed_in(staff.analyst), {"participant": [participant.pk], "paper": "a4"}
    assert list(analyst.get(DAY).context["page"]) == [participant]
    analyst.post(DAY, order)
    withdraw(participant)
    run_due()
    assert not Event.objects.filter(action="summary.printed").exists()
    assert not analyst.get(DAY).context["page"]
    assert "withdrew their data" in analyst.post(DAY, order).text
    assert list(signed_in(staff.clinician).get(DAY).context["page"]) == [participant]
