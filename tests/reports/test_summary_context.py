"""What surrounds the scores: status, arm, alerts, diaries and what was never started."""

import re
from datetime import date, timedelta
from xml.etree import ElementTree

import pytest
import time_machine
from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.alerts.actions import acknowledge
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from epro.studies.designs import designs
from epro.studies.models import Participant, Role
from epro.studies.participants.status import change_status
from tests import cast
from tests.documents.test_charts import reader
from tests.reports.reading import address, pdf_pages, row
from tests.reports.test_summary_scores import burden, each


def migraine_patient(**fields):
    """Worse on every companion measure at six months, with a safety alert."""
    design = designs()["mtsm"].model_dump()
    for timepoint in design["timepoints"]:
        timepoint["gives"][1:] = [{"instrument": key} for key in ("midas", "phq9", "migraine_symptoms")]
    study = cast.make_study(design, live=False, state="live", synthetic=True)
    began = timezone.localdate() - timedelta(days=185)
    participant = cast.make_participant(study, "M-1", arm=study.arms.first().key, start_date=began, **fields)
    own = each("exp", 4) | each("imp", 60) | {"imp_g": 95}, each("out", 4) | each("sat", 6) | {"out_g": 2, "out_b": 5}
    for code, timepoint in enumerate(("baseline", "month6")):
        with time_machine.travel(timezone.now() - timedelta(days=0 if code else 184)):
            cast.complete(participant, "mtsm", own[code], timepoint)
            for key, count in (("midas", 5), ("phq9", 9), ("migraine_symptoms", 15)):
                cast.complete(participant, key, {f"q{number + 1}": 2 * code for number in range(count)}, timepoint)
    return participant


def diarist(entries):
    """`entries` are (date, pain at onset, pain after four hours)."""
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "ppmq"}]}
    study = cast.make_study({"diaries": ["headache_diary"], "timepoints": [baseline]})
    participant = cast.make_participant(study, start_date=date(2024, 1, 1))
    whose = {"participant_id": participant.pk, "instrument": "headache_diary"}
    sheets = [
        DiarySheet(**whose, completed_on=day, answers={"pain_onset": onset, "pain_4h": later})
        for day, onset, later in entries
    ]
    enter_diary_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="From paper")
    run_due()
    return participant


def test_four_instruments_and_an_alert_have_their_essentials_on_the_first_page(db, fetch):
    first = pdf_pages(fetch(migraine_patient(name="Longname " * 22), "summary_pdf", paper="letter").content)[0]
    essentials = ["Needs attention Open safety alert", "worse by 10 since Baseline", "Moderately severe, 18 of 27"]
    essentials += ["now 30 of 105", "stand-in wording"]
    assert [words for words in essentials if words not in first] == []


def test_an_acknowledged_alert_stays_with_its_note_and_an_analyst_sees_none(db, fetch):
    participant = migraine_patient()
    assert "Open safety alert" in fetch(participant).text
    acknowledge(actor=cast.make_user("clinician").actor, alert=participant.alerts.get(), note="Rang <them>")
    html = fetch(participant).text
    assert "Open safety alert" not in html
    assert "Rang &lt;them&gt;" in html
    assert "Rang" not in fetch(participant, role=Role.ANALYST).text


@pytest.mark.parametrize(
    ("hidden", "role", "sees"),
    [(False, Role.CLINICIAN, True), (True, Role.CLINICIAN, False), (True, Role.COORDINATOR, True)],
)
def test_the_arm_is_shown_only_to_those_who_may_see_it(db, fetch, hidden, role, sees):
    study = cast.make_study("ppmq", hide_arms=hidden)
    participant = cast.make_participant(study, arm=study.arms.first().key)
    printed = pdf_pages(fetch(participant, "summary_pdf", role).content)[0]
    assert [participant.arm.name in text for text in (fetch(participant, role=role).text, printed)] == [sees] * 2


def test_a_death_is_stated_and_visits_after_it_are_not_held_against_them(followed, fetch):
    participant = followed("mtbq", burden(1), None, None, gives=["tsqm9"])
    assert re.search(r"Not started at Week 2 \(due .*\) or at 2 earlier visits", fetch(participant).text)
    died = participant.start_date + timedelta(days=2)
    change_status(actor=CONSOLE, participant=participant, status=Participant.Status.DIED, reason="Told", on=died)
    html = fetch(participant).text
    assert f"This participant died on {died.day} {died:%b %Y}." in html
    assert "Not started at Baseline" in html
    assert "Week" not in html


def test_a_long_diary_is_summed_up_by_month_and_paged(db, fetch):
    entries = [(date(2024, 1, 5), 3, 0), (date(2024, 1, 9), 2, 2), (date(2024, 1, 31), 1, 0)]
    participant = diarist(entries + [(date(2024, 3, 1), 2, 3)] * 57)
    response = fetch(participant)
    html = response.text
    assert "60 entries, from 5 Jan 2024 to 1 Mar 2024." in html
    # Improvements of 3, 0 and 1; relief in one of the two attacks that began at 2 or more.
    assert row(html, "Jan 2024") == ["3", "1.3 (n = 3)", "50% (n = 2)"]
    assert row(html, "Feb 2024") == ["0", "No score", "No score"]
    assert "1 of 59 entries with a score (2%)" in html
    assert "5 Jan 2024: 3; 9 Jan 2024: 0; 31 Jan 2024: 1; 1 Mar 2024: −1" in html
    assert re.findall(r"Entry (\d+)", html) == [str(number) for number in range(60, 50, -1)]
    every = address(participant).replace("summary", "diaries/headache_diary")
    assert every in html
    assert row(response.client.get(every, {"page": 2}).text, "Entry 1")[1:] == ["3", "1"]
    assert response.client.get(every.replace("headache", "other")).status_code == 404


@pytest.mark.parametrize(
    ("sums", "values", "top"),
    [([4, 4], [10, 10], 80), ([0, 40, None, 8], [0, 100, 20], 100), (range(12), [2.5 * n for n in range(12)], 80)],
)
def test_a_chart_s_points_stand_at_their_scores_on_an_axis_that_fits_them(followed, fetch, sums, values, top):
    visits = [None if total is None else burden(*[4] * (total // 4), total % 4) for total in sums]
    chart = ElementTree.fromstring(re.search(r"<svg.*?</svg>", fetch(followed("mtbq", *visits)).text, re.DOTALL)[0])
    value_at = reader(chart, 0, top)
    plotted = [each for each in chart.findall(".//{*}circle") if -1 < value_at(each.get("cy")).expected <= top]
    assert [value_at(each.get("cy")) for each in plotted if each.get("fill") != "none"] == values
    ringed = [value_at(each.get("cy")) for each in plotted if each.get("fill") == "none"]
    assert ringed == [value for value in values if value >= 22]


def test_one_visit_is_drawn_as_a_gauge_and_midas_s_axis_follows_its_bands(followed, fetch):
    html = fetch(followed("midas", {f"q{number}": 6 for number in range(1, 6)})).text
    assert "30 (concerning), on a scale from 0 to 80; lower is better." in html
    assert html.count("<svg") == 1
