from datetime import date, datetime
from io import BytesIO

import pytest
import xlsxwriter

from epro.audit import seals
from epro.audit.models import Event
from epro.studies.designs import designs
from epro.studies.models import Block, Participant
from epro.studies.participants.details import details_of
from instruments.tables import AmbiguousDateOrder
from tests import cast

MTSM = ("participants", "mtsm")
CLEAN = "code,start_date,name,arm\n001017,2027-08-31,Zoë Müller,usual\n1017,2027-01-15,,\n03-04-1234,2027-03-04,=1+1,\n"
DUE = (
    "code,baseline,month6\n001017,2027-08-31,2028-02-29\n1017,2027-01-15,2027-07-15\n03-04-1234,2027-03-04,2027-09-04\n"
)


@pytest.fixture
def mtsm(db):
    return cast.make_study("mtsm", live=False)


def workbook():
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "start_date", "name", "arm"])
        sheet.write_row(1, 0, ["001017", datetime.fromisoformat("2027-08-31"), "Zoë Müller", "usual"])
        sheet.write_row(2, 0, [1017, date(2027, 1, 15)])
        sheet.write_row(3, 0, ["03-04-1234", date(2027, 3, 4), "=1+1"])
    return file.getvalue()


UNTIDY = (
    'Our list\r\n\r\nCode;Start Date;NAME;Arm\r\n001017;31.08.2027;"Zoë\nMüller";USUAL CARE\r\n;;;\r\n'
    "1017 ;15.01.2027;;\r\n03-04-1234;04.03.2027;=1+1;\r\n"
)


@pytest.mark.parametrize(
    "table",
    [CLEAN, CLEAN.encode("utf-16"), CLEAN.encode("utf-8-sig"), UNTIDY.encode("cp1252"), workbook()],
    ids=["clean", "utf-16", "bom", "untidy", "xlsx"],
)
def test_a_table_enrols_the_same_people_however_it_was_saved(mtsm, run, table):
    assert run(*MTSM, table=table)[0] == DUE
    assert list(mtsm.participants.order_by("pk").values_list("code", "contact__name", "arm__key")) == [
        ("001017", "Zoë Müller", "usual"),
        ("1017", "", None),
        ("03-04-1234", "=1+1", None),
    ]


def test_a_dry_run_prints_the_dates_and_stores_nothing(mtsm, run):
    assert run(*MTSM, "--dry-run", table=CLEAN)[0] == DUE
    assert not Participant.objects.exists()


def test_the_same_file_twice_adds_nobody(mtsm, run):
    run(*MTSM, table=CLEAN)
    events = Event.objects.count()
    assert run(*MTSM, table=CLEAN) == (DUE, "0 enrolled, 3 already there.\n")
    assert Event.objects.count() == events


def test_each_participant_gets_a_sealed_chain_that_later_events_join(mtsm, run):
    run(*MTSM, table=CLEAN)
    person = mtsm.participants.get(code="001017")
    later = cast.make_participant(mtsm)
    events = list(Event.objects.filter(participant_id=person.pk).order_by("sequence"))
    assert [(event.action, event.identifying) for event in events] == [
        ("participant.enrolled", False),
        ("contact.recorded", True),
        ("arm.allocated", False),
    ]
    assert [event.seal for event in events] == list(map(seals.seal, events, ["", events[0].seal, events[1].seal]))
    assert events[1].detail.new == {"name": "Zoë Müller"}
    assert later.pk > person.pk


def test_every_problem_is_listed_and_nothing_is_stored(mtsm, run, problems):
    run(*MTSM, table=CLEAN)
    found = problems(
        *MTSM,
        table="code,start_date,email,arm,time_zone\nA,2027-01-01,,,\nB,2027-02-30,nobody,placebo,Mars\n"
        "A,2027-01-01,,,\n,2027-01-01,,,\n1017,2027-01-16,,,\n",
    )
    assert set(found) == {
        *((3, column) for column in ("start_date", "email", "arm", "time_zone")),
        *[(4, "code"), (5, "code"), (6, "start_date")],
    }
    assert "programme, usual" in found[3, "arm"]
    assert "Row 2" in found[4, "code"]
    assert "already enrolled, with '2027-01-15'" in found[6, "start_date"]
    assert Participant.objects.count() == 3


def test_the_date_order_is_asked_unless_a_date_settles_it(mtsm, run):
    table = "code,start_date\nA,03/04/2027\n"
    with pytest.raises(AmbiguousDateOrder):
        run(*MTSM, table=table)
    assert "A,2027-03-04" in run(*MTSM, "--dry-run", "--date-order", "mdy", table=table)[0]
    assert "A,2027-04-03" in run(*MTSM, table=table + "B,25/04/2027\n")[0]


def test_choices_go_by_key_or_name_and_other_columns_are_reported(study, run):
    table = "code,start_date,site,language,Illness group,time_zone,shoe size\n"
    table += "A,2027-01-01,ＳＯＵＴＨ,Español,asthma,asia/tokyo,9"
    assert "not imported: shoe size" in run("participants", "tsqm", table=table)[1]
    found = details_of(study.participants.get())
    assert [str(found[name]) for name in ("site", "language", "illness", "time_zone")] == [
        *("South", "es", "Asthma", "Asia/Tokyo")
    ]


def test_a_study_with_several_sites_needs_the_site(study, problems):
    found = problems("participants", "tsqm", table="code,start_date\nA,2027-01-01\nB,2027-01-01\n")
    assert found == {(None, "site"): "The table needs this column. Use one of: north, south."}


def test_a_randomised_study_refuses_arms_and_draws_none_in_a_dry_run(run, problems):
    cast.make_study(designs()["tsqm"].randomised().model_dump())
    table = "code,start_date,illness,sex\nA,2027-01-01,Asthma,Male\n"
    assert set(problems("participants", "tsqm", table="code,start_date,arm\nA,2027-01-01,vas\n")) == {(None, "arm")}
    run("participants", "tsqm", "--dry-run", table=table)
    assert not Block.objects.exists()
    run("participants", "tsqm", table=table)
    assert Participant.objects.get().arm.key in {"likert", "vas"}
