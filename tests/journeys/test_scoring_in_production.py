"""The same path with every part in a process of its own: the web server, PostgreSQL, Redis and a worker."""

from tests import cast
from tests.journeys import clinician, patient
from tests.reports.reading import pdf_pages, row
from tests.services import Installation, postgresql, redis_server

ENROL = """
from epro.studies.participants.links import link_path
from tests import cast
study = cast.make_study("tsqm")
cast.make_user("clinician", study, cast.Role.CLINICIAN)
print(link_path(cast.make_participant(study, "P-001")))
"""
EFFECTIVENESS = "Effectiveness 0 to 100, higher is better"


def test_a_separate_worker_scores_what_the_web_server_took(open_page, tmp_path):
    with postgresql() as database, redis_server() as redis:
        epro = Installation(tmp_path, DATABASE_URL=database.url, REDIS_URL=redis.url, EPRO_PRODUCTION="false")
        with epro.serve() as web:
            enrolled = epro.run("shell", "--no-imports", "-c", ENROL)
            assert enrolled.returncode == 0, enrolled.stderr
            patient.complete(open_page(web.url, phone=True), enrolled.stdout.strip(), cast.TSQM_MIXED)

            page = open_page(web.url)
            clinician.open_summary(page, "Test study tsqm", "P-001")
            assert row(page.content(), EFFECTIVENESS) == ["Being scored"]

            with epro.start("worker") as worker:
                worker.wait_until(lambda: "Being scored" not in page.reload().text())
            clinician.finds(page, {EFFECTIVENESS: ["66.7"]})

        printed = epro.run("summary", "tsqm", "P-001", "-o", tmp_path / "summary.pdf")
        assert printed.returncode == 0, printed.stderr
        assert f"{EFFECTIVENESS} 66.7" in pdf_pages((tmp_path / "summary.pdf").read_bytes())[0]
