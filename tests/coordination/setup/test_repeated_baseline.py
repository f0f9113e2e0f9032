"""Set-up explains what comes of asking MTSM's baseline parts again."""

import pytest

from epro.studies.setup.readiness import gaps
from tests import cast

BEFORE, AFTER = ["expectations", "importance"], ["outcomes", "satisfaction"]


def gives(parts, arm=None):
    return {"instrument": "mtsm", "parts": parts, "arm": arm}


def warnings(study):
    return [gap for gap in gaps(study) if "cannot be compared" in gap.text]


@pytest.mark.parametrize(
    ("first", "later", "visits", "warning"),
    [
        ([gives(BEFORE)], [gives(AFTER)], 3, ""),
        ([gives([])], [gives(AFTER)], 1, ""),
        ([], [gives([])], 1, ""),
        ([gives(BEFORE)], [gives(BEFORE)], 1, ""),  # with no follow-up part, nothing is scored with them
        ([gives(BEFORE, "one")], [gives(AFTER, "one"), gives([], "two")], 1, ""),
        ([gives(BEFORE)], [gives([])], 1, "Later asks ‘What you expect’ and ‘What matters to you’ of MTSM again."),
        ([gives(BEFORE)], [gives(AFTER), gives(["importance"], "two")], 1, "Later asks ‘What matters to you’ of"),
        ([], [gives([])], 2, "Later asks ‘What you expect’ and ‘What matters to you’ of MTSM again at every visit."),
    ],
)
def test_only_a_baseline_that_is_asked_again_with_a_follow_up_is_warned_of(db, first, later, visits, warning):
    repeats = {"occurrences": visits, "interval": 30 if visits > 1 else 0}
    timepoints = [
        {"key": "later", "name": "Later", "offset": 30, "gives": later, **repeats},
        {"key": "baseline", "name": "Baseline", "gives": first},
    ]
    arms = [{"key": "one", "name": "One"}, {"key": "two", "name": "Two"}]
    study = cast.make_study({"arms": arms, "timepoints": timepoints})  # it goes live all the same
    assert [gap.text[: len(warning)] for gap in warnings(study)] == ([warning] if warning else [])


def test_it_is_explained_where_it_is_ticked_and_in_the_checklist(db, save, signed_in):
    study = cast.make_study("mtsm")
    client, path = signed_in(cast.make_user("coordinator", study, "coordinator")), "timepoints/month6/instruments"
    form, hub, warning = f"/studies/mtsm/setup/{path}/", "/studies/mtsm/setup/", "Month 6 asks ‘What you expect’"
    assert "Give ‘What you expect’ and ‘What matters to you’ only once, at baseline" in client.get(form).text
    assert warning not in client.get(form).text + client.get(hub).text

    assert save(study, path, **{"mtsm::": "on"}).url == hub
    assert warning in client.get(form).text
    assert warning in client.get(hub).text
