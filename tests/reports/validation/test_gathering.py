"""What reaches the statistics from a study."""

from datetime import timedelta

import pytest

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import current_version, publish
from epro.jobs.queue import run_due
from epro.reports.validation.plans import Options
from epro.responses.entry.sheets import DiarySheet, enter_diary_sheets
from epro.studies.designs import designs
from epro.studies.models import Study
from instruments.psychometrics import build
from instruments.psychometrics.dataset import MISSING, SKIPPED
from tests import cast
from tests.reports.validation.studies import access_of, enrolled, enter, made, report_of

pytestmark = pytest.mark.usefixtures("db", "unprinted")


@pytest.fixture
def given(monkeypatch):
    """The arguments of the last report's statistics."""
    seen, real = {}, build.build_report

    def watched(dataset, choices, progress, second):
        seen.update(dataset=dataset, choices=choices, second=second)
        return real(dataset, choices, progress, second=second)

    monkeypatch.setattr(build, "build_report", watched)
    return seen


def column(data, key):
    return [None if code < 0 else data.values[key].values[code] for code in data.values[key].codes]


@pytest.mark.parametrize("key", designs())
def test_a_templates_choices_name_what_its_study_has(key):
    study = cast.make_study(key, companions=True, live=False)
    planned, offered = designs()[key].analysis.model_dump(), Options(access_of(study), key).usual().model_dump()
    optional = ("external.", "attribute.sex", "attribute.seriousness", "attribute.health", "site", "tsqm_vas")
    for name, value in planned.items():
        if value != offered[name]:
            assert all(each.startswith(optional) for each in {*value} - {*offered[name]}) or value in optional, name


def test_withdrawn_data_are_left_out_and_change_the_digest(study):
    access = access_of(study)
    before = report_of(access, "mtbq")
    study.participants.filter(code="B-7").update(data_withdrawn=True)
    after = report_of(access, "mtbq")
    assert [(each.n, each.summary["scores"]["global_score"]["mean"]) for each in (before, after)] == [
        (8, 17.5),
        (7, 15),
    ]
    assert before.provenance.digest != after.provenance.digest


def test_a_subgroup_is_analysed_alone(study, given):
    enrolled(study, "B-silent", attributes={"sex": "Male"})
    cast.make_participant(study, "B-new", attributes={"sex": "Male"})
    report = report_of(access_of(study), "mtbq", only="attribute.sex=Male")
    assert report.summary["scores"]["global_score"]["mean"] == 20
    assert given["dataset"].expected == {"baseline": 6, "month9": 5}
    assert column(given["dataset"], "external.eq5d")[:2] == [0.98, None]


def test_a_study_with_no_answers_says_so():
    assert made(access_of(cast.make_study("mtbq")), "mtbq").problem.startswith("No MTBQ questionnaire has been")


def test_identifying_attributes_are_not_offered_and_a_typed_age_is_a_number(given):
    study = cast.make_study("mtbq")
    study.attributes.create(key="age", label="Age")
    study.attributes.create(key="postcode", label="Postcode", identifying=True)
    enter(study, "mtbq", {enrolled(study, age, attributes={"age": age})[0]: {"q1": 1} for age in ("71", "80.5")})
    access = access_of(study)
    assert "attribute.postcode" not in Options(access, "mtbq").variables
    report_of(access, "mtbq", characteristics=["attribute.age"])
    assert column(given["dataset"], "attribute.age") == [71, 80.5]


def test_the_anchor_is_read_at_each_visit_and_stable_is_named_in_its_words(given):
    study = cast.make_study("ptss", companions=True)
    first, second = enrolled(study, "P-1")
    enter(study, "ptss", {first: {"q2": 7, "route": [1]}, second: {"q2": 4}})
    enter(study, "pain_change", {second: {"direction": 0}})
    report_of(access_of(study), "ptss")
    data = given["dataset"]
    assert column(data, "band.pain_change.change") == [None, "The same"]
    assert given["choices"].stable.levels == ("The same",)
    assert column(data, "item.ptss.q2") == [7, 4]
    assert (data.answers["q25"].codes[0], data.answers["q27"].codes[0]) == (MISSING, SKIPPED)


def test_a_follow_up_comes_with_the_baseline_that_it_is_scored_with(given):
    study = cast.make_study("mtsm")
    first, second = enrolled(study, "M-1")
    enter(study, "mtsm", {first: {"exp_a": 3, "imp_a": 100}, second: {"out_a": 3, "sat_a": 10}})
    report_of(access_of(study), "mtsm")
    data = given["dataset"]
    assert [data.answers[name].values for name in ("exp_a", "imp_a", "out_a")] == [[3], [100], [3]]
    assert list(data.scores["attribute_a"]) == [60]


def test_a_diary_is_averaged_up_to_each_visit_or_analysed_itself(given):
    study = cast.make_study("ppmq", companions=True)
    first, second = enrolled(study, "D-1", arm="new")
    enter(study, "ppmq", {first: {"q1a": 1}, second: {"q1a": 2}})
    entries = [
        DiarySheet(
            participant_id=first.participant_id,
            instrument="headache_diary",
            answers={"pain_onset": 3, "pain_4h": later},
            completed_on=first.due_on + timedelta(days=day),
        )
        for day, later in ((10, 0), (20, 1), (200, 3))
    ]
    enter_diary_sheets(actor=CONSOLE, study=study, sheets=entries, reason="A test")
    run_due()
    report_of(access_of(study), "ppmq")
    assert column(given["dataset"], "diary.headache_diary.improvement") == [None, 2.5]
    assert report_of(access_of(study), "headache_diary").n == 3


def test_a_randomised_tsqm_study_compares_its_two_forms(given):
    design = designs()["tsqm"].randomised().model_copy(update={"randomisation": None})
    study = cast.make_study(design.model_dump())
    for arm, key, answers in (("likert", "tsqm", (2, 4, 7)), ("vas", "tsqm_vas", (20, 50, 90, 95))):
        visits = {enrolled(study, f"{arm}{each}", arm=arm)[0]: each for each in answers}
        enter(study, key, {visit: {"q1": each, "q2": each, "q3": each} for visit, each in visits.items()})
    report = report_of(access_of(study), "tsqm")
    assert (len(given["dataset"]), given["dataset"].expected, len(given["second"])) == (3, {"baseline": 3}, 4)
    assert "Compared with" in report.provenance.choices


def test_versions_are_pooled_unless_they_measure_differently(study):
    def answer(code):
        enter(Study.objects.get(), "mtbq", {enrolled(study, code)[0]: {"q1": 1}})
        return report_of(access_of(study), "mtbq", follow_up="")

    source = current_version("mtbq").source
    publish(actor=CONSOLE, name="mtbq.yaml", source=source.replace("minutes:", "# Reworded.\nminutes:"))
    assert answer("V-2").n == 9
    publish(actor=CONSOLE, name="mtbq.yaml", source=source.replace("times: 25", "times: 20"))
    latest = answer("V-3")
    assert latest.n == 1
    assert "Version 1 of MTBQ has other questions or scoring, so it is left out (n = 8)." in latest.notes
    assert report_of(access_of(study), "mtbq", version=1).n == 9


@pytest.mark.parametrize("everyone_is_stable", [False, True])
def test_with_no_anchor_retest_is_run_only_if_asked_for(study, everyone_is_stable):
    report = report_of(access_of(study), "mtbq", retest_without_anchor=everyone_is_stable)
    assert [bool(each.tables) for each in report.sections if each.id == "retest"] == [everyone_is_stable]
