"""Each site asks as it did until it adopts an amendment."""

from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Conflict, Locked, Refused
from epro.jobs.queue import run_due
from epro.operations.locks import lock_study
from epro.responses.entry.agenda import next_entries
from epro.responses.entry.answering import start_diary_entry
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.studies import tasks
from epro.studies.amending import adopting
from epro.studies.amending.gathered import Proposal, Timing
from epro.studies.amending.gathering import gather_assignments, gather_diaries, gather_removal, gather_timepoint
from epro.studies.amending.issuing import issue_amendment, seen_of, withdraw_amendment
from epro.studies.amending.publishing import publish_form
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Assignment, Study
from epro.studies.participants.details import change_details
from epro.studies.setup.asked_versions import versions_asked
from epro.studies.setup.grid import set_assignments, set_diaries
from epro.studies.setup.sites import remove_site, save_site
from epro.studies.setup.timepoints import save_timepoint
from epro.web.dates import shown_date
from tests import cast
from tests.authoring.amendments.trial import (
    EAST,
    FORM,
    NEW,
    OLD,
    REWORDED,
    SLEEP,
    add_timepoint,
    adopt,
    asked,
    fresh,
    issue,
    make_trial,
)
from tests.portal.tab import Tab

BEFORE = {"baseline": (0, "sleep 1"), "week4": (28, "sleep 1")}
AFTER = {"baseline": (0, "sleep 2"), "week4": (28, "sleep 2"), "week8": (56, "sleep 2")}


def gather_both(study):
    publish_form(actor=CONSOLE, study=study, source=REWORDED)
    add_timepoint(study)


def move_week4(study, offset, **timing):
    timing = Timing(**{"name": "Week 4", "offset": offset} | timing)
    gather_timepoint(actor=CONSOLE, study=study, key="week4", new=False, timing=timing)


def test_three_sites_adopt_a_new_question_and_timepoint_on_different_days(db):
    trial, other = make_trial(sites=(cast.NORTH, cast.SOUTH, EAST)), make_trial("other")
    north, begun, south = (cast.make_participant(trial, site=key) for key in ("north", "north", "south"))
    outside = cast.make_participant(other)
    cast.start(begun, "sleep")
    gather_both(trial)
    amendment = issue(trial)
    assert asked(north) == asked(south) == BEFORE

    adopt(amendment, "north")
    assert asked(north) == asked(cast.make_participant(trial, site="north")) == AFTER
    assert asked(begun) == AFTER | {"baseline": (0, "sleep 1")}
    assert asked(south) == asked(cast.make_participant(trial, site="south")) == BEFORE
    assert NEW in Tab.started(cast.make_participant(trial, site="north")).text
    assert OLD in Tab.started(cast.make_participant(trial, site="east")).text

    with time_machine.travel(timezone.now() + timedelta(days=3)):
        adopt(amendment, "south")
        assert asked(south) == AFTER
        today, visit = fresh(south).today(), south.visits.get(timepoint__key="baseline")
        assert [each.words for each in versions_asked(trial, "sleep", south.site_id)] == [
            f"Version 2, amendment 1, from {shown_date(today)}",
            "Version 1",
        ]
        paper = Sheet(
            visit_id=visit.pk, instrument="sleep", answers={"quality": 1}, completed_on=visit.due_on, version=1
        )
        (response,), _ = enter_sheets(actor=CONSOLE, study=trial, sheets=[paper], reason="Came by post")
    assert response.definition.items["quality"].text == OLD
    assert [each.number for each in versions_asked(trial, "sleep", trial.sites.get(key="east").pk)] == [1]
    assert asked(outside) == BEFORE
    trail = Event.objects.filter(chain=f"study:{trial.pk}", action__in=["amendment.issued", "amendment.adopted"])
    assert [
        (each.detail.new["number"], each.detail.new.get("site"), each.detail.reason) for each in trail.order_by("pk")
    ] == [
        ("1", None, "Asked for by the committee"),
        ("1", "north", ""),
        ("1", "south", ""),
    ]


def test_timing_differs_by_site_even_when_a_start_date_is_replanned(study, north, south):
    move_week4(study, 35, name="Week 5", occurrences=2, interval=30)
    amendment = issue(study, "north")
    assert asked(north) == {"baseline": (0, "sleep 1"), "week4.1": (35, "sleep 1"), "week4.2": (65, "sleep 1")}
    tasks.replan_study(actor=CONSOLE, study=study, reason="Again")
    assert asked(south) == BEFORE
    assert [visit.name for visit in fresh(south).visits.all()] == ["Baseline", "Week 4"]
    adopt(amendment, "south")
    assert asked(south) == asked(north)
    assert not study.timepoints.get(key="week4").earlier


def test_adopting_the_second_first_brings_both(study, north, south):
    publish_form(actor=CONSOLE, study=study, source=REWORDED)
    move_week4(study, 30)
    first = issue(study)
    move_week4(study, 40)
    second = issue(study, "north")
    adopt(first, "south")
    assert (asked(north)["week4"], asked(south)["week4"]) == ((40, "sleep 2"), (30, "sleep 2"))
    assert north.site.adoptions.count() == 2
    with pytest.raises(Conflict, match="already been adopted"):
        adopt(first, "north")
    adopt(second, "south")
    assert asked(south)["week4"] == (40, "sleep 2")


def test_a_new_site_starts_with_what_every_site_has(study, north):
    def newcomer(key):
        save_site(actor=CONSOLE, study=study, key=key, new=True, name=key, time_zone="UTC")
        return cast.make_participant(study, site=key)

    gather_both(study)
    amendment = issue(study, "north")
    assert asked(newcomer("east")) == BEFORE
    adopt(amendment, "south", "east")
    assert asked(west := newcomer("west")) == AFTER
    assert [each.number for each in versions_asked(study, "sleep", west.site_id)] == [2, 1]


def test_removing_the_last_site_to_lack_it_ends_the_wait(study, north):
    gather_both(study)
    issue(study, "north")
    remove_site(actor=CONSOLE, study=study, key="south")
    save_timepoint(actor=CONSOLE, study=study, key="week8", new=False, name="W", offset=60, unit="days", confirmed=True)
    assert asked(north)["week8"] == (60, "sleep 2")


def test_a_participant_who_changes_site_follows_the_new_one(study, north, south):
    gather_both(study)
    issue(study, "north")
    for person, key in ((north, "south"), (south, "north")):
        change_details(actor=CONSOLE, participant=person, details={"site": study.sites.get(key=key)}, reason="Moved")
    assert (asked(north), asked(south)) == (BEFORE, AFTER)


def test_a_sites_coordinator_adopts_for_that_site_alone(study, north, south):
    gather_both(study)
    amendment, local = issue(study), cast.make_user("local", study, "coordinator", sites=["south"]).actor
    with pytest.raises(Http404):
        adopt(amendment, "north", "south", actor=local)
    with pytest.raises(PermissionDenied):
        adopt(amendment, "south", actor=cast.make_user("clinician", study, "clinician").actor)
    adopt(amendment, "south", actor=local)
    assert (asked(north), asked(south)) == (BEFORE, AFTER)


def test_a_large_site_is_replanned_by_a_job(study, north, south, monkeypatch):
    monkeypatch.setattr(adopting, "AT_ONCE", 0)
    monkeypatch.setattr(tasks, "AT_ONCE", 1)
    gather_both(study)
    issue(study, "north")
    assert "week8" not in asked(north)
    run_due()
    assert (asked(north), asked(south)) == (AFTER, BEFORE)


def test_a_removed_timepoint_keeps_the_visits_that_were_begun(study, north, south):
    begun = cast.make_participant(study, site="north")
    cast.start(begun, "sleep", "week4")
    gather_removal(actor=CONSOLE, study=study, key="week4")
    amendment = issue(study, "north")
    assert (list(asked(north)), asked(begun), asked(south)) == (["baseline"], BEFORE, BEFORE)
    adopt(amendment, "south")
    assert (list(asked(south)), asked(begun)) == (["baseline"], BEFORE)
    assert not Assignment.objects.filter(timepoint__key="week4").exists()


def test_forms_and_diaries_come_and_go_by_site(study, north, south):
    def diaries(person):
        return [each.version.key for each in next_entries(fresh(person))]

    publish_form(actor=CONSOLE, study=study, source=FORM.replace("key: sleep", "key: nightly"))
    set_diaries(actor=CONSOLE, study=study, instruments=["sleep"])
    gather_assignments(actor=CONSOLE, study=study, key="week4", gives=[AssignmentDesign(instrument="nightly")])
    gather_diaries(actor=CONSOLE, study=study, instruments=["nightly"])
    issue(study, "north")
    assert (asked(north)["week4"], diaries(north)) == ((28, "nightly 1"), ["nightly"])
    assert (asked(south)["week4"], diaries(south)) == ((28, "sleep 1"), ["sleep"])
    with pytest.raises(Refused):
        start_diary_entry(actor=south.actor, participant=fresh(south), instrument="nightly")


def test_set_up_cannot_change_directly_what_sites_differ_in(study, north, south):
    move_week4(study, 35)
    issue(study, "north")
    with pytest.raises(Refused, match="Amendment 1 changes Week 4, and not every site has adopted it"):
        set_assignments(actor=CONSOLE, study=study, key="week4", gives=[], confirmed=True)
    save_timepoint(
        actor=CONSOLE, study=study, key="baseline", new=False, name="B", offset=1, unit="days", confirmed=True
    )
    assert [[days for days, _ in asked(each).values()] for each in (north, south)] == [[1, 35], [1, 28]]


def test_an_amendment_that_nobody_has_adopted_can_be_withdrawn_and_mended(study, north):
    gather_both(study)
    move_week4(study, 35)
    first = issue(study)
    gather_diaries(actor=CONSOLE, study=study, instruments=["sleep"])
    second = issue(study)
    with pytest.raises(Refused, match="Amendment 2 builds on it"):
        withdraw_amendment(actor=CONSOLE, amendment=first, reason="A slip")
    for each in (second, first):
        withdraw_amendment(actor=CONSOLE, amendment=each, reason="A slip")
    assert list(study.timepoints.order_by("offset").values_list("offset", flat=True)) == [0, 28]
    with pytest.raises(Conflict, match="withdrawn"):
        adopt(first, "north")

    again = issue(study, "north")
    # Version 2 may have been printed, so its number is not used again.
    assert again.number == "1"
    assert asked(north) == {"baseline": (0, "sleep 3"), "week4": (35, "sleep 3"), "week8": (56, "sleep 3")}
    assert [each.number for each in versions_asked(study, "sleep")] == [3, 1]
    with pytest.raises(Refused, match="has adopted amendment 1"):
        withdraw_amendment(actor=CONSOLE, amendment=again, reason="Too late")


def test_two_people_gather_at_once(study):
    opened = Proposal(study)
    seen, whole = opened.seen("timing", "week4"), seen_of(opened)
    add_timepoint(study)
    gather_timepoint(actor=CONSOLE, study=study, key="week4", new=False, timing=Timing(name="Mine"), seen=seen)
    with pytest.raises(Conflict):
        gather_timepoint(actor=CONSOLE, study=study, key="week4", new=False, timing=Timing(name="Yours"), seen=seen)
    assert [each.name for each in Proposal(study).timepoints] == ["Baseline", "Mine", "Week8"]
    with pytest.raises(Conflict, match="Read it again"):
        issue(study, seen=whole)


def test_an_amendment_cannot_make_hidden_arms_differ(db):
    study = make_trial(arms=[{"key": "drug", "name": "Drug"}, {"key": "placebo", "name": "Placebo"}])
    Study.objects.update(hide_arms=True)
    add_timepoint(study, gives=[AssignmentDesign(instrument="sleep", arm="drug")])
    with pytest.raises(Refused, match="give the arm away"):
        issue(study)
    assert not study.timepoints.filter(key="week8").exists()
    gather_assignments(actor=CONSOLE, study=study, key="week8", gives=SLEEP)
    assert issue(study).number == "1"


@pytest.mark.parametrize(
    ("number", "reason", "refusal"),
    [("1", "Why", "already has an amendment 1"), ("<b>", "Why", "up to 20 letters"), ("2", " ", "Give a reason")],
)
def test_an_amendment_needs_its_own_number_and_a_reason(study, number, reason, refusal):
    move_week4(study, 30)
    issue(study)
    move_week4(study, 40)
    with pytest.raises(Refused, match=refusal):
        issue_amendment(actor=CONSOLE, study=study, number=number, reason=reason)


def test_a_locked_study_never_moves(study, north):
    gather_both(study)
    amendment = issue(study)
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    for act in (lambda: adopt(amendment, "north"), lambda: publish_form(actor=CONSOLE, study=study, source=FORM)):
        with pytest.raises(Locked):
            act()
    assert asked(north) == BEFORE
