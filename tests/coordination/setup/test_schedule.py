from datetime import date

import pytest

from epro.audit.models import Event
from epro.studies.models import Visit
from tests import cast

MONTH_4 = {"name": "Month 4", "offset": 4, "unit": "months", "occurrences": 1}


@pytest.fixture
def study(db):
    study = cast.make_study("ppmq")
    for code in ("A", "B"):
        cast.make_participant(study, code, start_date=date(2020, 10, 31))
    return study


def follow_ups():
    return [str(visit.due_on) for visit in Visit.objects.filter(timepoint__key="month3").order_by("participant")]


def counts(page):
    """Moved, added, removed, and left as they are."""
    return [group.count for group in page.context["preview"].groups]


def test_a_change_is_shown_first_and_spares_completed_visits(study, save):
    cast.complete(study.participants.get(code="A"), "ppmq", {}, "month3", scored=False)
    page = save(study, "timepoints/month3", **MONTH_4)
    assert counts(page) == [1, 0, 0, 1]
    assert "28 Feb 2021" in page.text
    assert "1 visit would have a window that has already closed" in page.text
    assert (follow_ups(), study.timepoints.get(key="month3").offset) == (["2021-01-31"] * 2, 3)
    assert not Event.objects.filter(action__in=["timepoint.changed", "visit.moved"]).exists()

    save(study, "timepoints/month3", **dict(page.context["sent"]), confirmed="yes")
    assert follow_ups() == ["2021-01-31", "2021-02-28"]


def test_a_preview_that_someone_else_has_overtaken_is_not_applied(study, save, refused):
    sent = dict(save(study, "timepoints/month3", **MONTH_4).context["sent"])
    save(study, "new-arm", name="Third")
    assert "Someone else changed" in refused(study, "timepoints/month3", **sent, confirmed="yes")


def test_a_repeating_timepoint_adds_visits_once_it_gives_something(study, save):
    page = save(study, "new-timepoint", **MONTH_4 | {"occurrences": 3, "interval": 2})
    assert page.url == "/studies/ppmq/setup/timepoints/month_4/instruments/"
    assert counts(save(study, "timepoints/month_4/instruments", **{"ppmq::": "on"})) == [0, 6, 0, 0]
    save(study, "timepoints/month_4/instruments", **{"ppmq::": "on"}, confirmed="yes")
    added = Visit.objects.filter(participant__code="A", timepoint__key="month_4")
    assert [str(visit.due_on) for visit in added] == ["2021-02-28", "2021-04-30", "2021-06-30"]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"occurrences": 2}, "how far apart"),
        ({"occurrences": 2, "interval": 1, "unit": "weeks"}, "0 to 6 days"),
        ({"occurrences": 399, "interval": 1, "unit": "days", "window_days": 0}, "up to 400"),
        ({"offset": 361}, "30 years"),
        ({"window_days": 366}, "365"),
    ],
)
def test_a_timepoint_stays_within_the_limits(study, refused, fields, reason):
    assert reason in refused(study, "new-timepoint", **MONTH_4 | fields)


def test_a_timepoint_is_removed_with_its_visits_unless_one_is_in_use(study, save, refused):
    cast.start(study.participants.first(), "ppmq")
    assert "have answers" in refused(study, "timepoints/baseline/remove")
    assert counts(save(study, "timepoints/month3/remove")) == [0, 0, 2, 0]
    save(study, "timepoints/month3/remove", confirmed="yes")
    assert (follow_ups(), study.timepoints.get().key) == ([], "baseline")
    assert "Give an instrument" in refused(study, "timepoints/baseline/instruments", confirmed="yes")


def test_the_grid_keeps_parts_arms_and_order_and_adds_the_attributes_shown(study, save, refused):
    path = "timepoints/month3/instruments"
    boxes = {"mtsm:expectations:new": "on", "mtsm:importance:new": "on", "tsqm::": "on", "tsqm:order": 1}
    assert "not both" in refused(study, path, **boxes, **{"mtsm::new": "on"})
    assert "stand-in wording for TSQM" in refused(study, path, **boxes, confirmed="yes")
    save(study, path, **boxes, confirmed="yes", accept_stand_in="on")
    given = study.timepoints.get(key="month3").assignments.values_list("instrument", "parts", "arm__key")
    assert list(given) == [("tsqm", [], None), ("mtsm", ["expectations", "importance"], "new")]
    assert study.attributes.filter(key="medication").exists()


def test_a_diary_is_added_and_stays_once_it_has_entries(study, save, refused):
    assert "stand-in" in refused(study, "diaries", instruments=["ptss"])
    save(study, "diaries", instruments=["ppmq", "ptss"], accept_stand_in="on")
    person = study.participants.first()
    cast.start(person, "ppmq")
    person.responses.update(visit=None)
    assert "made entries" in refused(study, "diaries")
    save(study, "diaries", instruments=["ppmq"])
    assert study.diaries.get().instrument == "ppmq"
