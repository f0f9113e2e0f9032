from datetime import date

import pytest
from django.forms import ValidationError
from django.utils import translation

from epro.portal.questions.check_prompts import doubts
from epro.portal.questions.fields import ItemField, common_field, shown_answer
from epro.portal.questions.open_questionnaire import OpenQuestionnaire
from instruments import library
from instruments.loader import load_text
from instruments.wording import reworded, texts_of
from tests.instruments.night import SOURCE
from tests.portal import night
from tests.portal.tab import Tab

NIGHT, TODAY = load_text(SOURCE), date(2027, 4, 1)


class Unsaved(OpenQuestionnaire):
    save = submit = frame_context = None


def doubts_at(instrument, item, answers):
    keys = {"parts": [], "attributes": {}, "follow_up": False, "by_section": False, "path": "/", "home": "/"}
    questionnaire = Unsaved(instrument=instrument, answers=answers, today=TODAY, **keys)
    found = doubts(questionnaire, questionnaire.flow().page_of(item))
    return [(each.message, each.language, [other.id for other in each.others]) for each in found]


@pytest.mark.parametrize(
    ("item", "typed", "advice"),
    [
        ("steps", "10.000", "Did you mean 10000 or 10? Please type it again in one of those ways."),
        ("steps", "10.500", "Did you mean 10500? If so, please type it like that."),
        ("dose", "2 g", "Enter a number, 0 or more. Use figures only. The unit is: mg."),
        ("rested", "101", "Enter a number from 0 to 100."),
        ("began", "0026-03-04", "Enter the year in full, with all four figures."),
        ("began", "1026-03-04", "Enter a date on or after 1 January 1900."),
        ("began", "2206-03-04", "Enter a date on or before 31 December 2099."),
        ("seen", "2027-04-02", "Enter a date from 1 January 2027 to 1 April 2027."),
        ("bed", "11:00", "Enter a time from 20:00 to 04:00."),
        ("woke", "13:00", "Enter a time from 03:00 to 12:00."),
        ("up", "7", "Enter a time in hours and minutes, such as 14:30."),
    ],
)
def test_the_advice_says_what_to_type(item, typed, advice):
    with translation.override("en"), pytest.raises(ValidationError) as refusal:
        ItemField(NIGHT.items[item], str, today=TODAY).clean(typed)
    assert refusal.value.messages == [advice]


def test_limits_are_given_in_the_pages_language():
    with translation.override("de"), pytest.raises(ValidationError, match=r"Januar 2027.*April 2027"):
        ItemField(NIGHT.items["seen"], str, today=TODAY).clean("2026-12-31")


def test_only_a_field_that_is_the_same_every_day_is_shared():
    assert [name for name in NIGHT.items if common_field(NIGHT, name, translation.get_language()) is None] == ["seen"]


@pytest.mark.parametrize(
    ("page", "questions", "shown"), [("en", "en", "1.234"), ("de", "de", "1,234"), ("de", "en", "1,2340")]
)
def test_the_review_shows_a_number_that_has_one_meaning(page, questions, shown):
    with translation.override(page):
        assert shown_answer(NIGHT.items["dose"], 1.234, questions) == f"{shown} mg"


@pytest.mark.parametrize("language", ["en", "de", "fr", "es", "ar"])
def test_going_back_and_on_leaves_a_number_as_it_was(db, language):
    participant = night.participant(language)
    tab = Tab.started(participant).forward(steps="10 000").forward(dose="1.2340").back().back()
    assert tab.forward().forward().items == ["rested"]
    assert participant.responses.get().answers == {"steps": 10000, "dose": 1.234}


def test_a_doubt_belongs_to_each_page_that_it_reads():
    answers, message = {"woke": "07:00", "up": "06:00"}, "You woke at 07:00, which is after you got up."
    assert doubts_at(NIGHT, "up", answers) == [(message, "en", ["woke"])]
    assert doubts_at(NIGHT, "woke", answers) == [(message, "en", ["up"])]
    assert doubts_at(NIGHT, "bed", answers) == doubts_at(NIGHT, "up", answers | {"up": "07:00"}) == []


def test_a_pack_without_the_message_gets_the_pages_own():
    midas = library.load("midas")
    words = {key: text.original for key, text in texts_of(midas).items() if not text.optional}
    with translation.override("en"):
        found = doubts_at(reworded(midas, words, language="de", validated=True), "q2", {"q1": 60, "q2": 60})
    assert found == [("These answers do not seem to fit together. Please take another look.", "en", ["q1"])]
