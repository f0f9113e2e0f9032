from datetime import date, time

from epro.audit.actors import CONSOLE
from epro.responses.models import Response
from epro.studies.amending.publishing import publish_form
from tests import cast
from tests.authoring.amendments.trial import FORM, issue, make_trial

SLEEP = ("responses", "--reason", "Paper", "trial", "baseline", "sleep")


def test_rows_are_read_in_their_sites_version_or_in_the_one_that_is_named(run, problems):
    study = make_trial()
    publish_form(actor=CONSOLE, study=study, source=FORM.replace("0: Badly, ", "").replace("naps\n", "dozes\n"))
    issue(study, "north")
    for code, site in (("N1", "north"), ("N2", "north"), ("S1", "south")):
        cast.make_participant(study, code, site=site)
    assert set(problems(*SLEEP, table="code,quality\nN1,0\nS1,0\n")) == {(2, "quality")}

    _, said = run(*SLEEP, table="code,quality,naps,dozes\nN1,1,,4\nS1,0,3,\n")
    assert ("several versions" in said, "not imported" in said) == (True, False)
    run(*SLEEP, "--assume", "version=1", table="code,quality,naps\nN2,0,5\n")
    assert {each.participant.code: (each.version.number, each.answers) for each in Response.objects.all()} == {
        "N1": (2, {"quality": 1, "dozes": 4}),
        "S1": (1, {"quality": 0, "naps": 3}),
        "N2": (1, {"quality": 0, "naps": 5}),
    }


def test_a_rule_that_reads_now_gets_the_rows_time_by_the_participants_clock(run):
    late = """    max: 9\n    show_if: datediff("2026-01-10 18:00", now, "h", true) > 0\n"""
    study = make_trial(source=FORM.replace("    max: 9\n", late))
    for code in "ABC":
        cast.make_participant(study, code, start_date=date(2026, 1, 10), time_zone="Asia/Tokyo")
    table = "code,completed_on,naps\nA,2026-01-10T10:00Z,1\nB,2026-01-10 10:00,2\nC,2026-01-10,3\n"
    assert "time of answering, which is not given: row 4" in run(*SLEEP, table=table)[1]
    stored = {each.participant.code: (each.completed_time, each.answers.get("naps")) for each in Response.objects.all()}
    assert stored == {"A": (time(19), 1), "B": (time(10), None), "C": (None, 3)}
