"""What is in view on a phone of 360 by 640, and on a wide screen."""

import pytest
from playwright.sync_api import expect

from epro.responses.entry.answering import save_answers
from epro.studies.participants.links import link_path
from instruments import library
from tests import cast
from tests.journeys import patient
from tests.journeys.phone import enlarge_text, middle, next_button, option
from tests.portal.every_type import asked
from tests.portal.tab import Tab

pytestmark = pytest.mark.django_db(transaction=True)

MEASURE = """(html) => {
  document.body.replaceWith(new DOMParser().parseFromString(html, "text/html").body);
  document.querySelectorAll("[data-with-script]").forEach((element) => (element.hidden = false));
  const boxes = [...document.querySelectorAll(".option")].map((each) => each.getBoundingClientRect());
  return {
    bottom: document.querySelector("main [type=submit]").getBoundingClientRect().bottom,
    widths: boxes.map((box) => Math.round(box.width)),
    least: Math.min(44, ...boxes.map((box) => Math.min(box.width, box.height))),
  };
}"""


def opening_answers(instrument):
    """Answers that show as many questions as can be, and raise no alert."""
    given = {}
    for item in library.load(instrument).questions.values():
        codes = list(item.codes.values())
        given[item.id] = codes if item.type == "multiple" else 1 if 1 in codes or not codes else codes[0]
    return given | ({"q9": 0} if instrument == "phq9" else {})


def pages_of(instrument):
    """The HTML of each of its pages that has one question."""
    if instrument == "mtsm":  # its parts are asked at two visits
        person = cast.make_participant(cast.make_study("mtsm", synthetic=True))
        person.visits.update(due_on=person.today())
    else:
        person = asked(instrument)
    answers, tab = opening_answers(instrument), Tab(link_path(person))
    while ".start" in tab.values:
        tab.forward()
        while tab.items:
            if len(tab.items) == 1:
                yield f"{instrument} {tab.items[0]}", tab.html
            tab.forward(**{item: answers[item] for item in tab.items})
        tab.forward()


def test_p1_the_built_in_questions_fit_with_all_their_options_and_next(participant, small):
    patient.start(small, link_path(participant))
    measured = {
        name: small.evaluate(MEASURE, html)
        for key in [*library.keys()]
        if key != "tsqm"
        for name, html in pages_of(key)
    }
    tab = Tab.started(participant)
    for item, code in cast.TSQM_MIXED.items():
        measured[f"tsqm {item}"] = small.evaluate(MEASURE, tab.html)
        tab.forward(**{item: code})
    questions = sum(len(library.load(key).questions) for key in [*library.keys()])
    assert len(measured) == questions - 9  # MTSM's importance scales share a page
    too_long = [name for name, page in measured.items() if page["bottom"] > 640]
    assert len(too_long) <= 0.05 * len(measured), too_long
    assert all(page["least"] == 44 and len(set(page["widths"])) <= 1 for page in measured.values())


@pytest.fixture
def participant(transactional_db):
    return asked("tsqm")


def shows_at_the_foot(page):
    return page.evaluate("document.elementFromPoint(180, innerHeight - 10).textContent")


def test_p1_where_it_cannot_fit_it_says_that_more_follows_and_next_comes_last(participant, small):
    patient.start(small, link_path(participant))
    cue = small.get_by_text("More below")
    assert small.evaluate("([x, y]) => document.elementFromPoint(x, y) !== null", middle(cue))
    assert small.evaluate("([x, y]) => !document.elementFromPoint(x, y).matches('.more-below')", middle(cue))
    enlarge_text(small)
    small.reload()
    assert shows_at_the_foot(small) == "More below"
    assert small.evaluate("document.documentElement.scrollWidth") == 360
    assert middle(next_button(small))[1] > middle(option(small, 7))[1] > 640
    small.touchscreen.tap(180, 630)
    small.wait_for_function("() => scrollY > 200")
    assert participant.responses.get().answers == {}


@pytest.mark.parametrize("width", [320, 360, 1280])
def test_p1_a_scale_of_eleven_takes_at_most_two_rows_with_a_label_by_each_end(small, width):
    small.set_viewport_size({"width": width, "height": 640})
    patient.start(small, link_path(asked("ptss")))
    patient.answer(small, {"q1": 1}, until="q2")
    rows = {middle(option(small, code))[1] for code in range(11)}
    assert len(rows) == (1 if width == 1280 else 2)
    for code, label in zip((0, 10), small.locator(".anchors > span").all(), strict=True):
        point, words = option(small, code).bounding_box(), label.bounding_box()
        assert 0 <= max(point["y"] - words["y"] - words["height"], words["y"] - point["y"] - point["height"]) < 16
        edges = [box["x"] + (box["width"] if code else 0) for box in (point, words)]
        assert edges[0] == pytest.approx(edges[1], abs=2)


def test_importance_scales_line_up_under_one_pair_of_labels(small, axe):
    person = cast.make_participant(cast.make_study("mtsm"))
    expectations = {f"exp_{letter}": 3 for letter in "abcdefghi"}
    save_answers(actor=person.actor, response=cast.start(person, "mtsm"), answers=expectations)
    patient.start(small, link_path(person))
    for size, together in (({"width": 360, "height": 640}, 5), ({"width": 1280, "height": 800}, 9)):
        small.set_viewport_size(size)
        lines = [line.bounding_box() for line in small.locator(".vas").all()]
        assert len({(line["x"], line["width"]) for line in lines}) == 1
        assert lines[together - 1]["y"] + lines[0]["height"] - lines[0]["y"] < size["height"] - 100
        small.locator(".vas").last.scroll_into_view_if_needed()
        expect(small.locator(".heads .anchors")).to_be_in_viewport()
        axe(small)


def test_a_section_that_shares_its_answers_is_a_grid_on_a_wide_screen_only(desktop, axe):
    person = asked("ppmq", section_per_page=True)
    patient.start(desktop, link_path(person))
    heads = desktop.locator(".heads span")
    for place, head in enumerate(heads.all(), 1):
        assert middle(head)[0] == pytest.approx(middle(option(desktop, place, "q1b"))[0], abs=5)
    assert heads.count() == 7
    desktop.get_by_role("radio", name="Very satisfied").nth(1).check()
    axe(desktop)
    desktop.set_viewport_size({"width": 360, "height": 640})
    expect(heads.first).to_be_hidden()
    assert option(desktop, 7, "q1b").locator("span").bounding_box()["width"] > 50
    patient.forward(desktop)
    assert person.responses.get().answers == {"q1b": 7}


def test_p10_send_is_in_reach_at_once_and_a_changed_answer_is_found_again(small, axe):
    person, answers = asked("ptss"), opening_answers("ptss") | {"q13": None}
    save_answers(actor=person.actor, response=cast.start(person, "ptss"), answers=answers)
    patient.start(small, link_path(person))
    send = small.get_by_role("button", name="Send my answers")
    expect(send).to_be_in_viewport(ratio=1)
    assert small.evaluate("document.body.scrollHeight") < 2 * 640
    axe(small)

    small.locator("summary", has_text="Not answered: 1").tap()
    patient.press(small, small.locator("a[href*='id=q13']"))
    patient.give(small, "q13", 2)
    patient.forward(small)
    expect(small.locator("a[href*='id=q13']")).to_be_in_viewport()
    expect(send).to_be_in_viewport(ratio=1)
    axe(small)
    patient.send(small)
    assert person.responses.get().answers["q13"] == 2
