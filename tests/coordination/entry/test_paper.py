from datetime import timedelta

import pytest
from django.utils import timezone

from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.responses.entry.answering import save_answers
from epro.responses.entry.corrections import correct_response
from epro.responses.mending.voiding import void_response
from epro.responses.models import Response
from epro.studies.models import Role, Study
from tests import cast
from tests.coordination.entry.typist import post_and_confirm, response_url, typed, visit_url
from tests.portal import every_type
from tests.reports.reading import row


@pytest.fixture
def desk(signed_in, staff):
    return signed_in(staff.coordinator)


def test_a_paper_is_stored_and_scored(desk, participant, staff):
    page = desk.post(visit_url(participant, "tsqm"), typed(cast.TSQM_MIXED, participant.today()), follow=True)
    run_due()

    response = Response.objects.get()
    assert "TSQM at Baseline was entered from paper" in page.text
    assert (response.mode, response.entered_by, response.late) == ("paper", staff.coordinator, False)
    assert cast.scores(response)["side_effects"] == 62.5


def test_every_type_of_item_can_be_typed(db, signed_in):
    person = every_type.participant()
    desk = signed_in(cast.make_user("coordinator", person.study, Role.COORDINATOR))
    cells = every_type.ANSWERS | {"pain": " yes ", "where": "2, 1", "weight": "72,5", "health": ""}
    desk.post(visit_url(person, "every_type"), typed(cells, person.today()))

    assert Response.objects.get().answers == every_type.ANSWERS | {"health": None}


def test_a_missed_visit_takes_a_late_paper(desk, study):
    person = cast.make_participant(study, start_date=timezone.localdate() - timedelta(days=200))
    person.visits.update(state="missed")
    post_and_confirm(desk, visit_url(person, "tsqm"), typed({"q1": 1}, person.today()))

    assert Response.objects.get().late
    assert person.visits.get().state == "complete"


def test_every_bad_cell_is_shown_and_the_typing_kept(desk, participant):
    cells = {"q1": "8", "q2": "6", "q3": "<b>", "q4": "0", "q5": "3"}
    page = desk.post(visit_url(participant, "tsqm"), typed(cells, participant.today() + timedelta(days=1)))

    assert set(page.context["form"].errors) == {"completed_on", "item-q1", "item-q3", "item-q5"}
    assert "Question 1: The answer must be one of 1, 2, 3, 4, 5, 6, 7." in page.text
    assert "Question 5: This question does not apply" in page.text
    assert 'name="item-q2" value="6"' in page.text
    assert 'name="item-q3" value="&lt;b&gt;"' in page.text
    assert not Response.objects.exists()


def test_a_mistyped_deciding_cell_does_not_condemn_those_after_it(db, signed_in):
    person = every_type.participant()
    desk = signed_in(cast.make_user("coordinator", person.study, Role.COORDINATOR))
    page = desk.post(visit_url(person, "every_type"), typed({"pain": 11, "where": 1, "worst": 7}, person.today()))
    assert set(page.context["form"].errors) == {"item-pain"}


def test_an_empty_page_is_refused(desk, participant):
    assert "No answers were typed" in desk.post(visit_url(participant, "tsqm"), typed({}, participant.today())).text
    assert not Response.objects.exists()


def test_checking_stores_nothing(desk, participant):
    url, cells = visit_url(participant, "tsqm"), typed({"q4": 0}, participant.today())

    assert desk.post(url, cells | {"check": "page"}).text.count(">Skipped<") == 4
    found = desk.post(url, cells | {"check": "cells"}).json()["cells"]
    assert [name for name in found if found[name]["skipped"]] == ["item-q5", "item-q6", "item-q7", "item-q8"]
    assert found["item-q4"]["echo"] == "No"
    assert not Response.objects.exists()


def test_a_draft_begun_meanwhile_is_replaced_only_knowingly(desk, participant):
    url, today = visit_url(participant, "tsqm"), participant.today()
    draft = save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers={"q1": 2, "q2": 3})

    page = desk.post(url, typed({"q1": 7}, today))
    assert "Answers were given online after you opened this page" in page.text
    assert f'name="revision" value="{draft.revision}"' in page.text
    assert set(desk.post(url, typed({"q1": 7}, today, draft.revision)).context["form"].errors) == {"reason"}
    desk.post(url, typed({"q1": 7}, today, draft.revision, reason="Posted back"))

    response = Response.objects.get()
    assert (response.mode, response.answers["q1"], response.answers["q2"]) == ("paper", 7, None)
    history = desk.get(response_url(response, "response_history")).context["steps"]
    [replaced] = [step for step in history if step.title == "Answers replaced from paper"]
    assert (replaced.reason, replaced.changes[0][1][-3:], replaced.changes[0][2][-3:]) == ("Posted back", "(2)", "(7)")


def test_a_paper_never_overwrites_submitted_answers(desk, participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    page = desk.post(visit_url(participant, "tsqm"), typed({"q1": 1}, participant.today()))

    assert "already been received" in page.text
    assert Response.objects.get().answers == cast.TSQM_MIXED
    assert desk.get(visit_url(participant, "tsqm")).url == response_url(response, "response_history")


def test_a_closed_study_and_a_missing_medication_are_explained(desk, study, participant):
    waiting = cast.make_participant(study, attributes={})
    assert "not yet recorded" in desk.get(visit_url(waiting, "tsqm"), follow=True).text
    Study.objects.update(state="closed")
    assert "not taking answers" in desk.post(visit_url(participant, "tsqm"), typed({"q1": 1}, participant.today())).text


def test_the_second_of_two_corrections_gets_a_conflict_notice(desk, participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    url = response_url(response, "correct_response")

    def correct(**changed):
        cells = typed(cast.TSQM_MIXED | changed, response.completed_on, response.revision, reason="Misread")
        return desk.post(url, cells, follow=True)

    assert "Misread" in correct(q4=0).text
    assert "Someone else changed this" in correct(q1=1).text
    answers = Response.objects.get().answers
    assert (answers["q1"], "q5" in answers) == (5, False)


def test_a_draft_is_finalised_with_a_reason(desk, participant):
    draft = save_answers(actor=participant.actor, response=cast.start(participant, "tsqm"), answers={"q1": 2})
    url = response_url(draft, "finalise_draft")

    assert set(desk.post(url, {"revision": draft.revision}).context["form"].errors) == {"reason"}
    assert "marked partial" in desk.post(url, {"revision": draft.revision, "reason": "Too ill"}, follow=True).text
    assert row(desk.get(response_url(draft, "response_history")).text, "Partial") == ["—", "Yes"]


def test_only_a_coordinator_of_the_site_enters_or_corrects(signed_in, staff, study, participant):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    history = response_url(response, "response_history")
    urls = [visit_url(participant, "tsqm", name) for name in ("enter_paper", "visit_form")]
    urls += [response_url(response, name) for name in ("correct_response", "finalise_draft")]
    elsewhere = cast.make_user("southern", study, Role.COORDINATOR, sites=["south"])

    for user, status, reading in [(staff.clinician, 403, 200), (staff.outsider, 404, 404), (elsewhere, 404, 404)]:
        client = signed_in(user)
        assert [client.get(url).status_code for url in [*urls, history]] == [status] * 4 + [reading]


def test_a_voided_response_keeps_its_history_but_not_for_analysts_and_takes_no_correction(
    desk, signed_in, staff, participant
):
    response = cast.complete(participant, "tsqm", cast.TSQM_MIXED)
    void_response(actor=staff.coordinator.actor, response=response, reason="Another patient")
    url = response_url(response, "response_history")
    page = desk.get(url)

    assert (page.context["steps"][0].title, page.context["steps"][0].reason) == ("Voided", "Another patient")
    assert "Correct the answers" not in page.text
    assert signed_in(staff.analyst).get(url).status_code == 404
    with pytest.raises(Refused, match="voided or moved"):
        correct_response(actor=staff.coordinator.actor, response=response, answers={"q1": 1}, reason="Misread")
