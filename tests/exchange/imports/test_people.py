from datetime import date

import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.studies.participants.codes import change_code
from epro.studies.participants.details import details_of
from tests import cast
from tests.exchange.imports.tables import answers, stored

PEOPLE = ("participants", "mtbq")
HEADER = "code,start_date,name,email,birth_date\n"
FIRST = f"{HEADER}0041,2026-12-01,Example One,one@example.org,1950-03-14\n100000,2026-12-01,Example Two,,1949-10-25\n"
UNTIDY = (
    "Study No,Surname,Forename,Gender,Street,Town\n"
    "1,One,Example,F,1 Test Road,Testham\n2,Two,NA,M,,Testham\n3,Three,Example,X,,\n4,Four,Example,f,,\n4,Five,,M,,\n"
)
MAPPING = (
    *("--map", "Study No=code,Gender=sex", "--join", "name=Forename+Surname", "--join", "address=Street+Town"),
    *("--recode", "sex:F=Female,M=Male"),
)


@pytest.fixture
def study(db):
    return cast.make_study("mtbq")


def details(study, *names):
    return {each.code: tuple(details_of(each).get(name) for name in names) for each in study.participants.all()}


@pytest.mark.parametrize("codes", [("41", "1e+05"), ("X-7", "X-8")])
def test_the_same_people_under_other_codes_are_asked_about(study, run, questions, codes):
    run(*PEOPLE, table=FIRST)
    again = FIRST.replace("0041", codes[0]).replace("100000", codes[1]) + "5,2026-12-01,Example Five,,\n"
    assert questions(*PEOPLE, table=again)["same-person"].rows == (2, 3)
    printed, _ = run(*PEOPLE, "--assume", "same-person=leave-out", table=again)
    assert printed == "code,baseline,month9\n5,2026-12-01,2027-09-01\n"
    assert study.participants.count() == 3
    run(*PEOPLE, "--assume", "same-person=keep", table=again)
    assert study.participants.count() == 5


def test_a_way_of_writing_nothing_is_no_detail_and_a_spreadsheets_error_is_refused(run, problems):
    study = cast.make_study("tsqm")
    header = "code,start_date,name,email,birth_date,medication\n"
    run("participants", "tsqm", table=header + "NA-1,2026-12-20,NA,N/A,NULL,NA\n")
    assert details(study, "name", "email", "birth_date", "medication") == {"NA-1": ("", "", None, None)}
    found = problems("participants", "tsqm", table=header + "#REF!,2026-12-20,#N/A,,,\nNA,2026-12-20,,,,\n")
    assert set(found) == {(2, "code"), (2, "name"), (3, "code")}


def test_a_command_warns_of_a_start_years_away_and_asks_of_a_birth_after_it(study, run, questions):
    assert "years away" in run(*PEOPLE, table="code,start_date\nA,2062-01-01\n")[1]
    assert "born-after-start" in questions(*PEOPLE, table="code,start_date,birth_date\nB,1950-03-14,2026-01-01\n")


def test_a_command_maps_an_untidy_table_and_its_mended_bad_rows_go_in_the_same_way(study, run, tmp_path):
    bad, start = tmp_path / "bad.csv", ("--set", "start_date=2026-12-01")
    assert "3 bad rows" in run(*PEOPLE, *MAPPING, *start, "--bad-rows", str(bad), table=UNTIDY)[1]
    assert details(study, "name", "sex", "address") == {
        "1": ("Example One", "Female", "1 Test Road\nTestham"),
        "2": ("Two", "Male", "Testham"),
    }
    mended = bad.read_text("utf-8-sig").replace(",X,", ",M,").replace("4,Five", "5,Five")
    run(*PEOPLE, "--remembered", *start, table=mended)
    assert [details(study, "sex")[code] for code in "345"] == [("Male",), ("Female",), ("Male",)]


def test_a_mapping_to_nothing_known_or_none_remembered_is_refused(study, run):
    with pytest.raises(Refused, match="Nothing is imported as 'emial'"):
        run(*PEOPLE, "--set", "emial=a@example.org", table=FIRST)
    with pytest.raises(Refused, match="No mapping is remembered"):
        run(*PEOPLE, "--remembered", table=FIRST)


def test_the_studys_trail_has_the_mapping_but_nothing_that_identifies(study, run):
    run(*PEOPLE, "--set", "phone=0123456", "--set", "sex=Male", table=FIRST)
    assert Event.objects.get(action="import.recorded").detail.new["constants"] == {"phone": "not kept", "sex": "Male"}


def test_an_update_needs_only_the_code_is_previewed_and_keeps_what_it_leaves_empty(study, run, problems):
    run(*PEOPLE, table=FIRST)
    later = "code,email,phone\n0041,,0123 456789\n100000,two@example.org,\n"
    assert (None, "start_date") in problems(*PEOPLE, table=later)
    printed, said = run(*PEOPLE, "--update", "--dry-run", table=later)
    assert "100000, Email address: nothing to 'two@example.org'" in said
    assert "0041,2026-12-01,2027-09-01" in printed
    assert details(study, "phone")["0041"] == ("",)

    assert "0 enrolled, 2 updated" in run(*PEOPLE, "--update", "--reason", "From the practice", table=later)[1]
    assert details(study, "email", "phone") == {
        "0041": ("one@example.org", "0123 456789"),
        "100000": ("two@example.org", ""),
    }
    assert {each.detail.reason for each in Event.objects.filter(action="contact.changed")} == {"From the practice"}
    assert "0 enrolled, 2 already there" in run(*PEOPLE, "--update", table=later)[1]


def test_an_update_of_the_start_date_moves_the_visits_as_the_dry_run_says(study, run):
    run(*PEOPLE, table=FIRST)
    table, due = "code,start_date\n0041,2026-11-05\nNew,2026-11-06\n", "0041,2026-11-05,2027-08-05\n"
    assert due in run(*PEOPLE, "--update", "--dry-run", table=table)[0]
    assert due in run(*PEOPLE, "--update", table=table)[0]
    assert study.visits.get(participant__code="0041", timepoint__key="month9").due_on == date(2027, 8, 5)
    assert study.participants.filter(code="New").exists()


def test_an_update_with_one_bad_row_changes_nobody(study, run, problems):
    run(*PEOPLE, table=FIRST)
    assert set(problems(*PEOPLE, "--update", table="code,phone\n0041,123\nNobody,456\n")) == {(3, "code")}
    assert details(study, "phone")["0041"] == ("",)


def test_an_update_asks_about_codes_that_lost_their_zeros_and_names_that_changed_places(study, run, questions):
    run(*PEOPLE, table=FIRST.replace("Example Two", "Second Sample"))
    assert "41 is like 0041" in questions(*PEOPLE, "--update", table="code,phone\n41,123\n")["like-codes"].message
    run(*PEOPLE, "--update", "--assume", "like-codes=same", table="code,phone\n41,123\n")
    assert details(study, "phone")["0041"] == ("123",)
    swapped = "code,name\n0041,Second Sample\n100000,Example One\n"
    assert questions(*PEOPLE, "--update", table=swapped)["another-person"].rows == (2, 3)


def test_a_former_code_is_asked_about(mtbq, run, questions):
    change_code(actor=CONSOLE, participant=mtbq.participants.get(code="A"), code="Z", reason="Mistyped")
    assert "A is now Z" in questions(*PEOPLE, table="code,start_date\nA,2026-01-10\n")["former-codes"].message
    run(*answers(), "--assume", "former-codes=same", table="code,q1\nA,3\n")
    assert stored() == {("Z", "baseline", 3)}


def test_the_same_conflict_in_many_rows_is_in_the_same_words(study, run, problems):
    rows = "".join(f"{code},2026-12-01,{{0}}\n" for code in range(20))
    run(*PEOPLE, table="code,start_date,sex\n" + rows.format("Male"))
    found = problems(*PEOPLE, table="code,start_date,sex\n" + rows.format("Female"))
    assert (len(found), len(set(found.values()))) == (20, 1)


def test_an_update_that_gives_someone_anothers_number_is_asked_about_but_a_couples_address_is_not(
    study, run, questions
):
    study.attributes.create(key="mrn", label="hospital number", identifying=True)
    rows = "".join(f"P{n},2026-12-01,H{n},{f'p{n}@example.org' * (n > 1)}\n" for n in (1, 2, 3))
    run(*PEOPLE, table="code,start_date,mrn,email\n" + rows)
    asked = questions(*PEOPLE, "--update", table="code,mrn,email\nP1,H3,\nP2,,p3@example.org\n")["another-person"]
    assert ("hospital number of P3" in asked.message, asked.rows) == (True, (2, 3))
    assert "1 updated" in run(*PEOPLE, "--update", table="code,email\nP1,p2@example.org\n")[1]


def test_a_code_that_has_passed_to_someone_else_is_pointed_out(mtbq, run):
    for old, new in ("AZ", "BA"):
        change_code(actor=CONSOLE, participant=mtbq.participants.get(code=old), code=new, reason="Mixed up")
    assert "A was Z's" in run(*answers(), "--dry-run", table="code,q1\nA,3\n")[1]


def test_a_measure_far_from_the_others_that_looks_like_a_missing_code_is_pointed_out(mtbq, run):
    table = "code,eq5d,pain\nA,0.5,99\nB,-99,60\nC,999,\n"
    _, said = run("measures", "--reason", "Scored", "--timepoint", "baseline", "mtbq", table=table)
    assert ("eq5d has -99 and 999" in said, "pain has" in said) == (True, False)
