"""Expected figures are worked by hand, with t from printed tables: 4.303 for 2 degrees of freedom, 12.706 for 1."""

import re

import pytest
from django.utils.html import strip_tags

from epro.reports.results.averages import mean_of, median_of
from epro.studies.models import Participant, Role, Visit
from tests import cast
from tests.reports.groups import answered, diary_entry, mtbq, phq9, trial
from tests.reports.reading import squeezed


def table(html, label):
    markup = re.search(rf'aria-label="{label}[^"]*">\s*<table.*?</thead>(.*?)</table>', html, re.DOTALL)[1]
    rows = re.findall(r"<tr>(.*?)</tr>", markup, re.DOTALL)
    return [[squeezed(strip_tags(cell)) for cell in re.findall(r"<t[hd]\b.*?</t[hd]>", row)] for row in rows]


@pytest.fixture
def read(signed_in):
    def read(study, role=Role.ANALYST, sites=(), **query):
        client = signed_in(cast.make_user(role.value, study, role, sites=sites))
        return client.get(f"/studies/{study.key}/results/", query).text

    return read


def test_averages():
    # SD 2.138 and t 2.365, so 5 ± 1.787. The quartiles lie at the 2.75th and 6.25th values.
    values = [2, 4, 4, 4, 5, 5, 7, 9]
    assert mean_of(values) == (5, pytest.approx((3.213, 6.787), abs=0.001))
    assert median_of(values) == (4.5, (4, 5.5))
    assert mean_of([3, 3]) == (3, (3, 3))
    assert mean_of([3]) == median_of([3]) == (3, None)


def test_means_by_arm_with_gaps_and_single_scores(db, read):
    study = trial("phq9")
    answered(study, "phq9", phq9(4), None, phq9(0), arm="zebra")
    answered(study, "phq9", phq9(6), arm="zebra")
    answered(study, "phq9", phq9(8), None, {"q1": 1}, arm="zebra")
    answered(study, "phq9", phq9(10), arm="quagga")
    answered(study, "phq9", phq9(12), arm="quagga")
    html = read(study)
    assert table(html, "PHQ-9") == [
        ["Baseline", "Zebramab", "3", "6.0", "1.0 to 11.0"],  # 6 ± 4.303 × 2 / √3
        ["Quaggazole", "2", "11.0", "−1.7 to 23.7"],  # 11 ± 12.706 × √2 / √2
        ["Week 1", "Zebramab", "0", "—", "—"],
        ["Quaggazole", "0", "—", "—"],
        ["Week 2", "Zebramab", "1", "0.0", "—"],
        ["Quaggazole", "0", "—", "—"],
    ]
    assert "Zebramab. Baseline: 6.0 (1 to 11); Week 1: no value; Week 2: 0.0." in html


def test_mtbq_has_medians_and_bands(db, read):
    study = trial("mtbq", arms=[])
    for total in (0, 2, 4, 8, 20):  # scores of 0, 5, 10, 20 and 50
        answered(study, "mtbq", mtbq(total))
    html = read(study)
    assert table(html, "MTBQ") == [["Baseline", "5", "10.0", "5.0 to 20.0", "1 (20%)", "1 (20%)", "2 (40%)", "1 (20%)"]]
    assert "Answered in stand-in wording" in html


def test_equal_scores_each_count(db, read):
    study = trial("mtbq", arms=[], diaries=["phq9"])
    people = [answered(study, "mtbq", mtbq(total)) for total in (2, 2, 2, 20)]
    for total in (1, 1, 7):
        diary_entry(people[0], "phq9", phq9(total))
    html = read(study)
    assert table(html, "MTBQ") == [["Baseline", "4", "5.0", "5.0 to 16.3", "0 (0%)", "3 (75%)", "0 (0%)", "1 (25%)"]]
    assert table(html, "PHQ-9")[0][:3] == ["All entries", "1", "3.0"]


def test_who_is_counted(db, read):
    study = trial("phq9", arms=[])
    answered(study, "phq9", phq9(4), site="north")
    answered(study, "phq9", phq9(6), site="south")
    Participant.objects.filter(pk=answered(study, "phq9", phq9(18)).pk).update(data_withdrawn=True)
    Visit.objects.filter(participant=answered(study, "phq9", phq9(18))).update(unscheduled=True)
    south = study.sites.get(key="south").pk
    html = read(study)
    assert table(html, "PHQ-9")[0][1:3] == ["2", "5.0"]
    assert "unscheduled visits are left out: 1." in html
    assert table(read(study, site=south), "PHQ-9")[0][1:3] == ["1", "6.0"]
    assert table(read(study, Role.CLINICIAN, ["north"]), "PHQ-9")[0][1:3] == ["1", "4.0"]
    refused = read(study, Role.CLINICIAN, ["north"], site=south)
    assert "Select a valid choice" in refused
    assert "<table" not in refused


def test_each_diarist_counts_once(db, read):
    study = trial("mtbq", arms=[], diaries=["phq9"])
    often, once = answered(study, "mtbq"), answered(study, "mtbq")
    for participant, total in [(often, 1), (often, 2), (often, 3), (once, 10)]:
        diary_entry(participant, "phq9", phq9(total))
    html = read(study)
    assert table(html, "PHQ-9")[0][:3] == ["All entries", "2", "6.0"]
    assert "No scores yet" in html


def test_those_awaiting_an_arm_are_shown_apart(db, read):
    study = trial("phq9")
    Participant.objects.filter(pk=answered(study, "phq9", phq9(4), arm="zebra").pk).update(arm=None)
    assert table(read(study), "PHQ-9")[-1] == ["No arm", "1", "4.0", "—"]


def test_an_outsider_finds_nothing(study, staff, signed_in):
    assert signed_in(staff.outsider).get(f"/studies/{study.key}/results/").status_code == 404
