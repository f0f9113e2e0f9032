"""The clinic's tablet, the telephone and the proxy."""

from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Detail, Event
from epro.errors import Refused
from epro.portal.entrance.handovers import hand_over
from epro.portal.models import Handover
from epro.portal.tablet import tablet_path
from epro.studies.models import Study
from epro.studies.participants.consent import publish_version
from epro.studies.participants.links import link_path
from epro.studies.staff.record_address import record_url
from tests import cast
from tests.cast import TSQM_MIXED
from tests.portal.every_type import TWICE, study_of
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db


def address(name, participant):
    return reverse(f"coordination:{name}", args=[participant.study.key, participant.visits.first().pk])


def on_tablet(participant, client=None):
    return Tab(tablet_path(hand_over(actor=CONSOLE, visit=participant.visits.first())), client)


def is_dead(url):
    reply = Client().get(url)
    return reply.status_code == 410 and "Test Patient" not in reply.text


def test_handing_over_signs_staff_out_and_stores_no_token(participant, staff, signed_in):
    client = signed_in(staff.coordinator)
    path = client.post(address("tablet", participant)).url
    assert client.get(record_url(participant)).url.startswith("/accounts/login/")
    tab = Tab(path, client)
    assert "Test Patient" in tab.html
    assert link_path(participant) not in tab.html
    assert path.startswith("/p/")
    assert path.split("/")[-2] not in str([*Handover.objects.values(), *Detail.objects.values()])
    assert Handover.objects.get().handed_by == staff.coordinator


def test_the_token_dies_when_the_whole_visit_is_sent():
    person = cast.make_participant(study_of("tsqm", "mtbq"), name="Test Patient")
    tab = on_tablet(person)
    home = tab.url
    tab.forward().answer(TSQM_MIXED)
    assert "another questionnaire" in tab.forward().text
    tab.forward().answer({})
    review, form = tab.url, dict(tab.values)
    assert "hand the tablet back" in tab.forward().text
    assert "Test Patient" not in tab.html
    assert all(map(is_dead, (home, review)))
    assert Client().post(review, form).url == tab.url
    assert set(person.responses.submitted().values_list("mode", "entered_by")) == {("tablet", None)}


def test_the_token_dies_after_fifteen_idle_minutes(participant):
    with time_machine.travel(timezone.now(), tick=False) as clock:
        tab = on_tablet(participant).forward()
        for item, following in (("q1", "q2"), ("q2", "q3")):
            clock.shift(timedelta(minutes=14, seconds=59))
            assert tab.forward(**{item: 5}).items == [following]
        clock.shift(timedelta(minutes=15))
        assert is_dead(tab.url)
        assert "hand the tablet back" in tab.forward(q3=5).text
    assert participant.responses.get().answers == {"q1": 5, "q2": 5}


def test_the_token_dies_on_hand_back_or_when_staff_close_it(participant, staff, signed_in):
    first = on_tablet(participant).url
    assert Client().get(f"{first}hand-back/").url == first
    Client().post(f"{first}hand-back/")
    assert is_dead(first)
    second, client = on_tablet(participant).url, signed_in(staff.coordinator)
    assert "Open on a tablet" in client.get(record_url(participant)).text
    client.post(reverse("coordination:stop_tablet", args=[participant.study.key, participant.pk]))
    assert is_dead(second)


def test_the_next_patient_ends_an_abandoned_token_and_any_staff_session(study, participant, staff, signed_in):
    browser = signed_in(staff.coordinator)
    abandoned = on_tablet(participant, browser).forward().url
    assert browser.get("/").status_code == 302
    elsewhere = on_tablet(cast.make_participant(study)).url
    on_tablet(cast.make_participant(study), browser)
    assert is_dead(abandoned)
    assert not is_dead(elsewhere)


def test_the_token_opens_one_visit():
    study = cast.make_study(TWICE)
    participant = cast.make_participant(study)
    later = participant.visits.last()
    with pytest.raises(Refused, match="nothing to answer"):
        hand_over(actor=CONSOLE, visit=later)
    home = on_tablet(participant).url
    others = (cast.start(participant, "tsqm", later.timepoint.key), cast.start(cast.make_participant(study), "tsqm"))
    for path in (*(f"{response.pk}/" for response in others), "results/", "consent.pdf"):
        assert Client().get(home + path).status_code == 404


def test_a_code_starts_another_tablet_if_it_could_reach_the_server(participant, staff, signed_in, settings):
    client, url = signed_in(staff.coordinator), address("tablet", participant)
    settings.EPRO_BASE_URL, settings.EPRO_ALLOW_LOOPBACK_LINKS = "http://127.0.0.1:8000", False
    assert "only on the server itself" in client.post(url, {"code": ""}).text
    assert not Handover.objects.exists()
    settings.EPRO_BASE_URL = "https://epro.example.org"
    link = client.post(url, {"code": ""}).context["link"]
    assert Tab(link.removeprefix(settings.EPRO_BASE_URL)).forward().items == ["q1"]
    assert client.get(record_url(participant)).status_code == 200


@pytest.mark.parametrize("mode", ["telephone", "proxy"])
def test_staff_finish_a_draft_and_the_change_is_recorded(participant, staff, signed_in, mode):
    Tab.started(participant).forward(q1=5)
    tab = Tab(address(mode, participant), signed_in(staff.coordinator)).forward()
    assert f"By {mode}: the answers of Test Patient (P-001)" in tab.html
    assert "csrfmiddlewaretoken" in tab.values
    assert participant.responses.get().mode == "link"
    tab.answer(TSQM_MIXED)
    tab.forward()
    response = participant.responses.submitted().get()
    assert (response.mode, response.entered_by, response.answers) == (mode, staff.coordinator, TSQM_MIXED)
    event = Event.objects.get(action="response.mode_changed")
    assert (event.actor, event.detail.old["mode"], event.detail.new["mode"]) == (staff.coordinator.email, "link", mode)


def test_only_the_sites_coordinators_assist(study, participant, staff, signed_in):
    south = cast.make_user("southern", study, "coordinator", sites=["south"])
    for name in ("tablet", "telephone", "proxy"):
        url = address(name, participant)
        assert [signed_in(user).post(url).status_code for user in (staff.clinician, south)] == [403, 404]
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(staff.coordinator)
    assert strict.post(address("telephone", participant)).status_code == 403


def test_consent_is_given_on_the_tablet_but_never_by_staff(study, participant, staff, signed_in):
    Study.objects.update(requires_consent=True)
    publish_version(actor=CONSOLE, study=study, texts={"en": "The information"})
    reply = signed_in(staff.coordinator).post(address("telephone", participant), follow=True)
    assert "must consent first" in reply.text
    assert not participant.responses.exists()
    assert on_tablet(participant).forward().forward().items == ["q1"]
