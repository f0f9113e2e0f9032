from datetime import timedelta

import pytest

from tests import cast

MISSED = "/studies/tsqm/visits/missed/"


@pytest.fixture
def client(staff, signed_in):
    return signed_in(staff.coordinator)


def test_ticked_visits_are_shown_before_anything_changes(study, participant, client):
    cast.make_participant(study)
    ticks = {"visit": [visit.pk for visit in study.visits.all()], "next": "/studies/tsqm/worklist/?list=due"}
    page = client.post(MISSED, ticks)
    assert "Mark 2 visits as missed" in page.text
    assert "There is a problem" not in page.text
    assert not study.visits.filter(state="missed").exists()
    done = client.post(MISSED, ticks | {"revision": page.context["form"]["revision"].value(), "reason": "No reply"})
    assert done.url == ticks["next"]
    assert study.visits.filter(state="missed").count() == 2


def test_no_ticks_lead_back_to_the_worklist_and_never_elsewhere(client):
    page = client.post(MISSED, {"next": "https://example.org/"}, follow=True)
    assert page.redirect_chain == [("/studies/tsqm/worklist/", 302)]
    assert "Tick at least one" in page.text


def test_another_sites_visit_cannot_be_reached(study, participant, signed_in):
    client = signed_in(cast.make_user("southerner", study, "coordinator", sites=["south"]))
    visit, record = participant.visits.get().pk, f"participants/{participant.pk}"
    pages = [f"visits/missed/?visit={visit}", f"visits/reopen/?visit={visit}", f"visits/{visit}/reschedule/"]
    pages += ["visits/missed/?visit=x", *(f"{record}/{end}" for end in ("status/", "start-date/", "visits.ics"))]
    assert {client.get(f"/studies/tsqm/{page}").status_code for page in pages} == {404}


def test_a_stale_form_gets_a_conflict_notice(participant, client):
    visit, today = participant.visits.get(), participant.today()
    address = f"/studies/tsqm/visits/{visit.pk}/reschedule/"
    form = {"revision": 1, "reason": "Holiday", "due_on": today}
    assert client.post(address, form | {"closes_on": today}).status_code == 302
    assert "Someone else changed this" in client.post(address, form | {"closes_on": today + timedelta(days=3)}).text
    assert participant.visits.get().closes_on == today


def test_a_start_date_is_saved_only_after_its_own_preview(participant, client):
    address, start = f"/studies/tsqm/participants/{participant.pk}/start-date/", participant.start_date
    form = {"revision": 1, "reason": "Typing slip", "start_date": start + timedelta(days=2)}
    assert "Nothing has been saved" in client.post(address, form | {"previewed": start + timedelta(days=1)}).text
    assert participant.visits.get().due_on == start
    client.post(address, form | {"previewed": form["start_date"]})
    assert participant.visits.get().due_on == form["start_date"]


def test_removing_the_data_later_keeps_the_date_of_withdrawal(participant, client):
    address, day = f"/studies/tsqm/participants/{participant.pk}/status/", participant.today() - timedelta(days=5)
    page = client.post(address, {"revision": 1, "status": "withdrawn", "on": day, "reason": "Asked"}, follow=True)
    assert "The data given so far is kept" in page.text
    page = client.post(address, {"revision": 2, "status": "withdrawn_with_data", "reason": "Wrote"}, follow=True)
    assert "left out of exports" in page.text
    assert participant.locked().status_on == day
