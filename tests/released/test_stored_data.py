"""A release's data folder and backups open whole. Each test follows the function that it runs inside them."""

import csv
import io
import tarfile
import tempfile
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client

from epro.accounts import two_factor
from epro.accounts.models import User
from epro.audit import guards
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.responses.models import Alert, Response
from epro.studies.models import Consent, Participant, Study
from tests import cast
from tests.accounts import people
from tests.portal.tab import Tab
from tests.released.opening import EXPECTED, FIXTURES, migrated_folder, restored_backup
from tests.reports.reading import caseload_rows
from tests.services import postgresql

LINKS = EXPECTED["links"]
CLINICIAN = "clinician@example.org"
REASONS = {
    "PTSS-PAIN-2-TO-10": "Pain now: high, 10 of 10; worse by 8",
    "TSQM-GLOBAL-0": "Global satisfaction: poor, 0.0 of 100",
    "PHQ9-21-ONE-SKIPPED": "Severe, at least 21 of 27 (not scorable)",
    "MTBQ-0-TO-2-5": "No attention rule is met",
}


@pytest.fixture(scope="module")
def in_folder():
    with migrated_folder() as run:
        yield run


@pytest.fixture(scope="module")
def on_sqlite():
    with restored_backup("plain.backup") as run:
        yield run


@pytest.fixture(scope="module")
def on_postgresql():
    passphrase = {"EPRO_BACKUP_PASSPHRASE": EXPECTED["passphrase"]}
    with postgresql() as database, restored_backup("encrypted.backup", DATABASE_URL=database.url, **passphrase) as run:
        assert run(vendor) == "postgresql"
        yield run


# The module's scope keeps each installation's tests together, so fewer of pytest's workers have to open it.
@pytest.fixture(scope="module", params=["in_folder", "on_sqlite", "on_postgresql"])
def run(request):
    return request.getfixturevalue(request.param)


def vendor():
    return connection.vendor


def response_of(code):
    return Response.objects.get(participant__code=code)


def verify_trail():
    output = io.StringIO()
    try:
        call_command("audit", "verify", digest=EXPECTED["digest"], stdout=output, stderr=output)
    except CommandError as error:
        output.write(str(error))
    return output.getvalue(), guards.missing(connection)


def test_the_trail_verifies_against_its_old_digest(run):
    verdict, missing_guards = run(verify_trail)

    assert "Every event that the given digest covers is still there." in verdict
    assert missing_guards == []


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def export_studies():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for key in Study.objects.values_list("key", flat=True):
            call_command("export", key, identifiers=True, output=folder / key, stdout=io.StringIO())
        return {path.relative_to(folder).as_posix(): rows_of(path.read_bytes()) for path in folder.glob("*/*.csv")}


def test_the_export_holds_all_that_the_release_exported(run):
    with tarfile.open(FIXTURES / "export.tar.xz") as archive:
        released = {entry.name: rows_of(archive.extractfile(entry).read()) for entry in archive}

    exported = run(export_studies)

    for name, old in released.items():
        # A later release may add tables and columns, and the lines that describe them.
        new = [{column: row[column] for column in old[0]} for row in exported[name]]
        if name.endswith(("/codebook.csv", "/value_labels.csv")):
            # The release gave PHQ-9 its stand-in words, though it was asked in a pack that puts "en: " before each.
            text = "question" if "question" in old[0] else "label"
            for row in old:
                if row["table"] == "phq9" and row["variable"].startswith("q"):
                    row[text] = f"en: {row[text]}"
            new = [row for row in new if row in old]
        assert new == old, name


def sdtm_codes():
    with tempfile.TemporaryDirectory() as name:
        call_command("export", "tsqm", "--format", "sdtm", "-o", name, stdout=io.StringIO(), stderr=io.StringIO())
        return {row["id"]: row["QSTESTCD"] for row in rows_of(Path(name, "test_codes.csv").read_bytes())}


def test_a_study_keeps_the_sdtm_codes_that_the_release_gave_it(run):
    assert run(sdtm_codes).items() >= {"q1": "XTSQ0001", "q14": "XTSQ0014", "effectiveness": "XTSQS001"}.items()


def finish_draft():
    tab = Tab(LINKS["DRAFT"]).forward()
    first_page = tab.text
    asked = tab.answer(cast.TSQM_MIXED)
    tab.forward()
    run_due()
    return first_page, asked, cast.scores(response_of("DRAFT")), verify_trail()[0]


def test_a_draft_is_finished_through_its_old_link_in_its_wording_pack(run):
    first_page, asked, scores, verdict = run(finish_draft)

    assert "es: Is this medicine giving you any side effects" in first_page
    assert asked == [f"q{number}" for number in range(4, 15)]
    assert scores == pytest.approx(EXPECTED["scores_to_come"]["DRAFT"])
    assert "The trail is sound" in verdict


def finish_uploaded_draft():
    draft = response_of("DRAFT-UPLOADED")
    Tab(f"{LINKS['DRAFT-UPLOADED']}{draft.pk}/question/?id=hours").forward(hours=51).forward()
    run_due()
    draft.refresh_from_db()
    return draft.answers, cast.scores(draft), [alert.title for alert in draft.alerts.all()]


def test_an_uploaded_definition_still_scores_and_meets_the_rule_of_its_study(run):
    assert run(finish_uploaded_draft) == ({"who": "A neighbour", "hours": 51}, {"doubled": 102}, ["Much help"])


def run_waiting_job():
    before = cast.scores(response_of("WAITING"))
    run_due()
    return before, cast.scores(response_of("WAITING"))


def test_the_waiting_job_runs_and_scores(run):
    assert run(run_waiting_job) == ({}, pytest.approx(EXPECTED["scores_to_come"]["WAITING"]))


def status_of(path):
    return Client().get(path, follow=True).status_code


def test_old_links_open_unless_they_were_revoked_or_erased(run):
    assert {code: run(status_of, link) for code, link in LINKS.items()} == dict.fromkeys(LINKS, 200)
    assert [run(status_of, EXPECTED[name]) for name in ("revoked_link", "erased_link")] == [404, 404]


def open_tablet():
    return Tab(f"/p/tablet/{EXPECTED['tablet_token']}/").forward().items


def test_a_tablet_on_loan_still_asks_its_questions(run):
    assert run(open_tablet) == ["q1"]


def opt_out():
    before = Participant.objects.get(code="DRAFT").opted_out
    Client().post(EXPECTED["opt_out"])
    return before, Participant.objects.get(code="DRAFT").opted_out


def test_an_old_email_still_opts_out(run):
    assert run(opt_out) == (False, True)


def read_consent():
    given = Consent.objects.filter(participant__code__in=["DRAFT", "TABLET", "NO-CONSENT"]).order_by("pk")
    return list(given.values_list("participant__code", "language", "method")), Tab(LINKS["NO-CONSENT"]).text


def test_consent_is_kept_and_still_asked_of_those_without_it(run):
    given, page = run(read_consent)

    assert given == [("DRAFT", "es", "online"), ("TABLET", "en", "paper")]
    assert "To test epro." in page


def read_alerts():
    return [[alert.participant.code, alert.title, alert.is_open] for alert in Alert.objects.all()]


def test_alerts_stay_open_or_acknowledged(run):
    alerts = run(read_alerts)

    assert [alert for alert in alerts if alert in EXPECTED["alerts"]] == EXPECTED["alerts"]


def read_caseload():
    before = Alert.objects.count(), Mail.objects.count()
    client = Client()
    client.force_login(cast.make_user("newcomer"))
    for study in Study.objects.all():
        cast.make_user("newcomer", study, "clinician")
    return caseload_rows(client.get("/caseload/")), (Alert.objects.count(), Mail.objects.count()) == before


def test_attention_rules_apply_to_what_was_stored_and_alert_nobody(run):
    rows, is_silent = run(read_caseload)

    said = {code: next(text for text in rows.values() if code in text) for code in REASONS}
    assert [code for code, reason in REASONS.items() if reason not in said[code]] == []
    place = [text for text in rows.values() if text in said.values()].index
    assert place(said["MTBQ-0-TO-2-5"]) == 3
    assert is_silent


def sign_in_with(*codes):
    client, outcomes = Client(), []
    people.sign_in(client, CLINICIAN, EXPECTED["password"])
    for code in codes:
        client.post("/accounts/login/code/", {"code": code})
        outcomes.append(people.is_in(client))
    return outcomes


def sign_in_with_app():
    return sign_in_with(*(people.code_for(EXPECTED["totp_secret"], ahead) for ahead in (3600, 0)))


def test_the_authenticator_app_signs_in(run):
    assert run(sign_in_with_app) == [False, True]


def sign_in_with_recovery_code():
    outcomes = sign_in_with(EXPECTED["used_recovery_code"], EXPECTED["recovery_codes"][0])
    return outcomes, two_factor.recovery_codes(User.objects.get(email=CLINICIAN))


def test_an_unused_recovery_code_signs_in_and_is_used_up(run):
    assert run(sign_in_with_recovery_code) == ([False, True], EXPECTED["recovery_codes"][1:])


def list_participants():
    headers = {"Authorization": f"Bearer {EXPECTED['api_token']}"}
    return Client().get("/api/v1/studies/tsqm/participants", headers=headers).json()


def test_an_old_api_token_reads_what_it_did(run):
    old = EXPECTED["api_participants"]["items"]

    new = run(list_participants)["items"]

    assert [{key: each[key] for key in old[0]} for each in new] == old


def accept_invitation():
    client = Client()
    people.choose(client, EXPECTED["password_link"])
    people.sign_in(client, "invited@example.org")
    return people.is_in(client)


def test_an_old_invitation_sets_a_password(in_folder):
    """A backup leaves out the web secret, which signs these links, so only the data folder keeps them."""
    assert in_folder(accept_invitation)
