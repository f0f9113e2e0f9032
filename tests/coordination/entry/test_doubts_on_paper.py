from datetime import date

import pytest

from epro.responses.entry.answering import save_answers
from epro.responses.models import Response
from tests import cast
from tests.coordination.entry.typist import post_and_confirm, response_url, ticks, typed, visit_url
from tests.doubtful import confirmed, nights_study


@pytest.fixture
def person(db):
    return cast.make_participant(nights_study(), "N1", start_date=date(2020, 2, 1))


@pytest.fixture
def desk(person, signed_in):
    return signed_in(cast.make_user("coordinator", person.study, "coordinator"))


def test_a_tick_covers_only_the_date_that_was_shown(desk, person):
    url = visit_url(person, "nights")
    asked = desk.post(url, typed({"steps": 812}, "2010-02-03"))
    assert "3 February 2010 is 10 years before N1 started" in asked.text
    assert 'name="item-steps" value="812"' in asked.text
    again = desk.post(url, typed({"steps": 812}, "2011-02-03") | ticks(asked))
    assert not Response.objects.exists()

    desk.post(url, typed({"steps": 812}, "2011-02-03") | ticks(again))
    response = Response.objects.get()
    assert (response.completed_on, confirmed()) == (date(2011, 2, 3), ["before_enrolment"])
    assert "9 years before N1 started" in desk.get(response_url(response, "response_history")).text


def test_a_mended_or_slightly_late_date_is_neither_asked_about_nor_noted(desk, person):
    url = visit_url(person, "nights")
    asked = desk.post(url, typed({"steps": 1}, "2020-10-02"))
    assert "changed round it is 10 February 2020, which fits" in asked.text
    assert desk.post(url, typed({"steps": 1}, "2020-02-25") | ticks(asked)).status_code == 302
    assert confirmed() == []


def test_the_other_visit_is_offered_only_while_it_can_take_the_paper(desk, person):
    url, cells = visit_url(person, "nights"), typed({"steps": 1}, "2020-05-03")
    assert "in that of Later" in desk.post(url, cells | {"check": "cells"}).json()["date"]
    assert f'formaction="{visit_url(person, "nights", timepoint="later")}"' in desk.post(url, cells).text
    cast.complete(person, "nights", {"steps": 2}, "later")
    page = desk.post(url, cells)
    assert "in that of Later" in page.text
    assert "formaction" not in page.text


def test_a_visit_that_is_not_open_is_pointed_out_before_the_typing_and_asked_after_it(desk, person):
    new = cast.make_participant(person.study, start_date=person.today())
    url = visit_url(new, "nights", timepoint="later")
    assert "Later does not open until" in desk.get(url).text
    assert ticks(desk.post(url, typed({"steps": 1}, new.today())))["confirm"]
    assert not Response.objects.exists()


def test_diaries_and_replaced_drafts_are_asked_about_too(desk, person):
    diary = f"/studies/nights/participants/{person.pk}/diaries/nights/paper/"
    post_and_confirm(desk, diary, typed({"steps": 1}, "2002-02-03"))
    draft = save_answers(actor=person.actor, response=cast.start(person, "nights"), answers={"wakes": 1})
    cells = typed({"steps": 2}, "2021-02-03", draft.revision, reason="Posted back")
    post_and_confirm(desk, visit_url(person, "nights"), cells)
    assert confirmed() == ["before_enrolment", "nearer_another_visit"]
    assert Response.objects.submitted().count() == 2


def test_a_correction_is_asked_about_its_date_only_if_that_changes(desk, person):
    response = cast.complete(person, "nights", {"steps": 1})  # today, years after its window
    url = response_url(response, "correct_response")
    assert desk.post(url, typed({"steps": 2}, response.completed_on, response.revision, reason="Misread")).url
    cells = typed({"steps": 2}, "2002-02-03", response.revision + 1, reason="Misread")
    asked = desk.post(url, cells)
    assert Response.objects.get().completed_on == response.completed_on
    desk.post(url, cells | ticks(asked))
    assert (Response.objects.get().completed_on, confirmed()) == (date(2002, 2, 3), ["before_enrolment"])


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"wakes": "2", "rested": "1", "asleep": "0.5", "still": "40"}, None),
        ({"wakes": "2", "rested": "yes"}, "the answer “2” is typed as 3"),
        ({"asleep": "0.7", "still": "0,8"}, "out of 100, not out of 1"),
    ],
)
def test_cells_that_may_have_been_misread_stop_the_first_save(desk, person, cells, warning):
    url = visit_url(person, "nights")
    data = typed(cells, "2020-02-03", warned=desk.get(url).context["form"].warned)
    page = desk.post(url, data)
    if warning:
        assert warning in page.text
        page = desk.post(url, data | {"warned": page.context["form"].warned})
    assert page.status_code == 302
    assert confirmed() == (["unusual_answer"] if warning else [])
