import pytest

from epro.audit.actors import CONSOLE
from epro.errors import Refused
from epro.exchange.imports.voiding import restore_import, void_import
from epro.responses.mending.voiding import void_response
from epro.responses.models import ExternalValue, Response
from epro.studies.designs import designs
from epro.studies.participants.details import change_details, details_of
from tests import cast
from tests.exchange.imports.tables import answers, stored

WHY = {"actor": CONSOLE, "reason": "The wrong file"}


def test_voiding_answers_frees_their_visits_and_restoring_spares_what_was_voided_by_itself(mtbq, run):
    run(*answers(), table="code,q1\nA,1\nB,2\n")
    made = mtbq.imports.get()
    assert made.summary == "MTBQ at Baseline: 2 entered"
    void_response(response=Response.objects.get(participant__code="B"), **WHY)
    void_import(made=made, **WHY)
    assert not stored()
    assert not mtbq.visits.filter(state="complete").exists()
    restore_import(made=made, **WHY)
    assert stored() == {("A", "baseline", 1)}


def test_the_right_file_can_follow_a_voided_one_which_then_cannot_come_back(mtbq, run):
    run(*answers(), table="code,q1\nA,1\nB,2\n")
    void_import(made=(made := mtbq.imports.get()), **WHY)
    run(*answers(), table="code,q1\nB,4\n")
    with pytest.raises(Refused):
        restore_import(made=made, **WHY)
    assert stored() == {("B", "baseline", 4)}


def test_voiding_people_takes_back_enrolments_and_changes_but_not_later_edits(mtbq, run):
    table = "code,start_date,phone,sex,birth_date\nA,2026-02-01,111,Male,1950-01-02\nB,,222,,\nD,2026-02-01,,,\n"
    run("participants", "mtbq", "--update", table=table)
    change_details(actor=CONSOLE, participant=mtbq.participants.get(code="B"), details={"phone": "333"})

    def now():
        names = ("start_date", "phone", "sex", "birth_date")
        return {p.code: tuple(str(details_of(p).get(name) or "") for name in names) for p in mtbq.participants.all()}

    before = now()
    assert void_import(made=mtbq.imports.get(), **WHY) == 1
    assert now() == {"A": ("2026-01-10", "", "", ""), "B": ("2026-01-10", "333", "", ""), "C": before["C"]}
    restore_import(made=mtbq.imports.get(), **WHY)
    assert now() == before


def test_voiding_measures_brings_back_what_they_replaced(mtbq, run):
    command = ("measures", "--reason", "Scored", "--timepoint", "baseline", "--replace", "mtbq")
    run(*command, table="code,eq5d\nA,0.5\n")
    assert "A, eq5d at Baseline: '0.5' to '0.7'" in run(*command, table="code,eq5d\nA,0.7\nB,0.1\n")[1]
    void_import(made=mtbq.imports.first(), **WHY)
    assert list(ExternalValue.objects.values_list("value", flat=True)) == [0.5]


def test_the_page_voids_once_however_often_it_is_pressed(mtbq, run, signed_in):
    run(*answers(), table="code,q1\nA,1\n")
    client = signed_in(cast.make_user("coordinator", mtbq, "coordinator"))
    address = f"/studies/mtbq/imports/{mtbq.imports.get().pk}/"
    assert address in client.get("/studies/mtbq/imports/").text
    assert "corrected or moved" not in client.get(address).text
    form = {"reason": "The wrong file", "step": "void"}
    assert client.post(address, form).status_code == 302
    assert "already been voided" in client.post(address, form).text
    assert not stored()


def test_a_coordinator_of_some_sites_cannot_void_anothers_import(mtbq, run, signed_in):
    run(*answers(), table="code,q1\nA,1\n")
    local = cast.make_user("local", mtbq, "coordinator", sites=["north"])
    assert signed_in(local).get(f"/studies/mtbq/imports/{mtbq.imports.get().pk}/").status_code == 404
    with pytest.raises(Refused, match="Someone else"):
        void_import(actor=local.actor, made=mtbq.imports.get(), reason="Wrong")


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_two_imports_that_are_voided_in_either_order_leave_nothing_of_either(mtbq, run, order):
    for value in "12":
        run("participants", "mtbq", "--update", table=f"code,phone\nA,{value}\n")
        run("measures", "--reason", "R", "--timepoint", "baseline", "--replace", "mtbq", table=f"code,eq\nA,{value}\n")
    for kind in ("participants", "measures"):
        made = list(mtbq.imports.filter(kind=kind).order_by("pk"))
        for at in order:
            void_import(made=made[at], **WHY)
    assert (mtbq.participants.get(code="A").contact.phone, ExternalValue.objects.count()) == ("", 0)


def test_nobody_is_randomised_twice_unasked_after_their_import_was_voided(run, questions):
    study = cast.make_study(designs()["tsqm"].randomised().model_dump())
    table = "code,start_date,illness,sex\nA,2027-01-01,Asthma,Male\n"
    run("participants", "tsqm", table=table)
    assert study.imports.get().name == "table"
    void_import(made=study.imports.get(), **WHY)
    assert "randomised again" in questions("participants", "tsqm", table=table)["taken-back"].message
