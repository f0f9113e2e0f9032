"""A study keeps its words when a release brings others, until its coordinator adopts them."""

import html
import io
from functools import cache

import pytest
from django.core.management import call_command
from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.models import Version
from epro.catalogue.versions import current_version, instrument_keys, publish
from epro.errors import Conflict, Locked, Refused
from epro.exchange.definitions.effects import consequences
from epro.exchange.imports import responses as imports
from epro.jobs.queue import run_due
from epro.operations.locks import lock_study, unlock_study
from epro.responses.entry.agenda import answerable, next_entries, questionnaires_at
from epro.responses.entry.sheets import DiarySheet, Sheet, enter_diary_sheets, enter_sheets
from epro.responses.models import Response
from epro.responses.timeline.rules import Rulebook
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Role
from epro.studies.setup.adoption import adopt_version, offers_to
from epro.studies.setup.grid import set_assignments, set_diaries
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import access_to
from instruments import library
from tests import cast
from tests.portal.tab import Tab
from tests.released.definitions import built_in
from tests.reports.reading import pdf_pages

OLD = "Is this medicine giving you any side effects at the moment?"
NEW = "Over the last two to three weeks, has this medicine given you any side effects?"
HUB, PAGE = "/studies/tsqm/setup/", "/studies/tsqm/setup/wording/tsqm/"


@pytest.fixture
def study(db):
    """A live TSQM study, with a diary, from before the release that is now installed and has published its texts."""
    with built_in():
        study = cast.make_study("tsqm")
        set_diaries(actor=CONSOLE, study=study, instruments=["migraine_symptoms"], accept_stand_in=True)
    for key in instrument_keys():
        current_version(key)
    study.refresh_from_db()
    return study


@pytest.fixture
def desk(staff, signed_in):
    return signed_in(staff.coordinator)


def number(study, key="tsqm"):
    return version_for(study.pk, key).number


def adopt(desk, study, **changes):
    sent = {"revision": study.revision, "number": 2, "reason": "Amendment 3"} | changes
    return html.unescape(desk.post(PAGE, sent, follow=True).text)


def upload(comment):
    return publish(actor=CONSOLE, source=f"{library.source('tsqm')}# {comment}\n", name="own.yaml")


def test_patients_and_paper_get_the_old_words(study, participant, desk):
    visit = participant.visits.get()
    home = f"/studies/tsqm/visits/{visit.pk}/tsqm/"
    assert OLD in desk.get(f"{home}paper/").text
    assert OLD in " ".join(" ".join(pdf_pages(desk.get(f"{home}form.pdf").content)).split())
    diary = f"/studies/tsqm/participants/{participant.pk}/diaries/migraine_symptoms/paper/"
    assert "bothered by being sick" in desk.get(diary).text
    assert [each.version.number for each in (*answerable(participant), *next_entries(participant))] == [1, 1]
    assert questionnaires_at(visit, (), cache(current_version))[0].version.number == 1
    tab = Tab.started(participant)
    tab.answer(cast.TSQM_MIXED, until="q4")
    assert OLD in tab.text


def test_a_blank_form_can_be_printed_in_the_old_words(study, participant, desk):
    form = "/instruments/migraine_symptoms/form/1/"
    for page in (f"/studies/tsqm/participants/{participant.pk}/", "/instruments/migraine_symptoms/"):
        assert form in desk.get(page).text
    assert "being sick" in " ".join(pdf_pages(desk.get(form, {"paper": "a4", "language": "en"}).content))
    assert desk.get("/instruments/migraine_symptoms/form/9/").status_code == 404


def test_sheets_and_files_are_stored_under_the_old_version(study, participant):
    about = {"answers": {"q1": 1}, "completed_on": participant.today()}
    sheet = Sheet(visit_id=participant.visits.get().pk, instrument="tsqm", **about)
    enter_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="Paper")
    entry = DiarySheet(participant_id=participant.pk, instrument="migraine_symptoms", **about)
    enter_diary_sheets(actor=CONSOLE, study=study, sheets=[entry], reason="Paper")
    cast.make_participant(study, "FILE")
    file = io.BytesIO(b"code,q1\nFILE,Satisfied\n")
    imports.read(access_to(CONSOLE, study), file, timepoint="baseline", instrument="tsqm", reason="File").carry_out()
    assert list(Response.objects.values_list("version__number", flat=True)) == [1, 1, 1]


def test_the_codebook_has_the_old_words_before_anyone_has_answered(study, tmp_path):
    call_command("export", "tsqm", output=tmp_path / "out", stdout=io.StringIO())
    codebook = (tmp_path / "out" / "codebook.csv").read_text(encoding="utf-8-sig")
    assert (OLD in codebook, NEW in codebook) == (True, False)


def test_new_studies_and_added_instruments_start_on_the_newest_and_stay_there(study):
    new = cast.make_study("tsqm", key="new")
    gives = [AssignmentDesign(instrument="mtbq")]
    set_assignments(actor=CONSOLE, study=study, key="baseline", gives=gives, accept_stand_in=True)
    assert Event.objects.filter(action="versions.pinned", study_id=study.pk).count() == 2
    with built_in({key: library.source(key).replace(" How", " Just how") for key in ("tsqm", "mtbq")}):
        assert (current_version("tsqm").number, current_version("mtbq").number) == (3, 2)
        gives.append(AssignmentDesign(instrument="tsqm"))
        set_assignments(actor=CONSOLE, study=study, key="baseline", gives=gives, accept_stand_in=True)
        assert (number(new), number(study, "mtbq"), number(study)) == (2, 1, 1)


def test_uploads_are_followed_but_not_a_release_after_them_nor_while_locked(study):
    assert upload("first").number == number(study) == 3
    assert "tsqm" not in offers_to(study)
    with built_in({"tsqm": library.source("tsqm").replace(" How", " Just how")}):
        assert (current_version("tsqm").number, number(study), offers_to(study)["tsqm"].new.number) == (4, 3, 4)
        lock_study(actor=CONSOLE, study=study, reason="Analysis")
        proposed = Version(key="tsqm", number=0, source=library.source("tsqm"), digest="proposed")
        study.refresh_from_db()
        assert f"{study} is locked, so it keeps" in " ".join(consequences(current_version("tsqm"), proposed, [study]))
        assert (upload("second").number, number(study)) == (5, 3)
        unlock_study(actor=CONSOLE, study=study, reason="Queries")
        assert number(study) == 5


def test_the_coordinator_compares_and_adopts_and_a_draft_keeps_its_words(study, participant, desk):
    cast.start(participant, "tsqm")
    assert PAGE in desk.get(HUB).text
    page = desk.get(PAGE).text
    assert page.index(OLD) < page.index(NEW)
    assert "scoring are the same in both" in page
    assert "eases your symptoms" not in page

    hub = adopt(desk, study)
    assert "TSQM is asked in the newer wording" in hub
    assert PAGE not in hub
    assert (number(study), number(study, "migraine_symptoms")) == (2, 1)
    event = Event.objects.get(action="version.adopted")
    assert (event.chain, event.actor, event.detail.reason) == (
        study.place.chain,
        "coordinator@example.org",
        "Amendment 3",
    )
    assert cast.complete(participant, "tsqm", cast.TSQM_MIXED).version.number == 1
    assert cast.start(cast.make_participant(study), "tsqm").definition.items["q4"].text == NEW

    assert "already has the newest wording" in adopt(desk, study)
    assert Event.objects.filter(action="version.adopted").count() == 1


def test_it_is_out_of_sight_where_no_words_differ(db, signed_in):
    with built_in():
        study = cast.make_study({"diaries": ["headache_diary", "pain_change"]})
    desk = signed_in(cast.make_user("coordinator", study, Role.COORDINATOR))
    assert "newer wording" not in desk.get("/studies/study/setup/").text
    assert desk.get("/studies/study/setup/wording/tsqm/").status_code == 404


def test_a_stale_page_or_a_missing_reason_changes_nothing(study, desk):
    assert "Someone else changed this" in adopt(desk, study, revision=study.revision - 1)
    assert "reason" in desk.post(PAGE, {"revision": study.revision, "number": 2}).context["form"].errors
    with built_in({"tsqm": library.source("tsqm").replace(" How", " Just how")}):
        assert "Version 2 is not on offer" in adopt(desk, study)
    assert number(study) == 1


def test_a_locked_study_is_offered_nothing_and_refuses(study, desk):
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    study.refresh_from_db()
    assert PAGE not in desk.get(HUB).text
    assert "The study is locked" in adopt(desk, study)
    with pytest.raises(Locked):
        adopt_version(actor=CONSOLE, study=study, instrument="tsqm", number=2)
    assert number(study) == 1


def test_only_a_coordinator_adopts_and_only_what_is_on_offer(study, staff, signed_in):
    for user in (staff.clinician, staff.analyst, staff.outsider, staff.administrator):
        assert signed_in(user).post(PAGE, {"revision": study.revision, "number": 2}).status_code in (403, 404)
    with pytest.raises(Conflict):
        adopt_version(actor=CONSOLE, study=study, instrument="mtbq", number=1)
    assert number(study) == 1


def test_other_differences_are_named(study, desk):
    with built_in({"tsqm": library.source("tsqm").replace("q4 != 0", "q4 = 1").replace("value: 100", "value: 90")}):
        page = desk.get(PAGE).text
    assert "also differ in skip rules and scoring" in page
    assert "the same in both" not in page


def test_a_version_without_a_part_that_is_given_is_refused(db):
    study = cast.make_study("mtsm")
    with built_in({"mtsm": library.source("mtsm").replace("  outcomes:", "  results:")}):
        with pytest.raises(Refused, match="no part called outcomes"):
            adopt_version(actor=CONSOLE, study=study, instrument="mtsm", number=2)
        assert number(study, "mtsm") == 1


def test_the_newest_attention_rules_reach_a_study_that_stays(study):
    measures = Rulebook(study.pk).measures(version_for(study.pk, "tsqm").instrument)
    assert measures["effectiveness"].rule.level.edge == 40


def test_a_follow_up_in_the_new_words_is_scored_with_a_baseline_in_the_old(db):
    def same(**answers):
        return {f"{part}_{letter}": answer for part, answer in answers.items() for letter in "abcdefghi"}

    with built_in():
        study = cast.make_study("mtsm")
        person = cast.make_participant(study, arm=study.arms.first().key)
        cast.complete(person, "mtsm", same(exp=3, imp=100))
    adopt_version(actor=CONSOLE, study=study, instrument="mtsm", number=2)
    visit = person.visits.get(timepoint__key="month6")
    sheet = Sheet(visit_id=visit.pk, instrument="mtsm", answers=same(out=3, sat=10), completed_on=person.today())
    [response], _ = enter_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="Paper")
    run_due()
    # (4 / 8 * 100 * 0.8 + 0.2 * 100) / 10 * 10
    assert (response.version.number, cast.scores(response)["total"]) == (2, 60)


def test_results_are_compared_across_the_versions_with_a_caution(db, signed_in):
    with built_in():
        study = cast.make_study("ptss")
        person = cast.make_participant(study)
        cast.complete(person, "ptss", {"q4": 2})
    adopt_version(actor=CONSOLE, study=study, instrument="ptss", number=2)
    visit = person.visits.get(timepoint__key="week2")
    sheet = Sheet(visit_id=visit.pk, instrument="ptss", answers={"q4": 10}, completed_on=person.today())
    enter_sheets(actor=CONSOLE, study=study, sheets=[sheet], reason="Paper")
    run_due()
    clinician = signed_in(cast.make_user("clinician", study, Role.CLINICIAN))
    page = clinician.get(reverse("reports:summary", args=["ptss", person.pk])).text
    assert "worse by 8" in page
    assert "version or wording changed" in page
