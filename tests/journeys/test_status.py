from playwright.sync_api import expect

from epro.jobs.mail.models import Hold
from epro.jobs.models import Job
from epro.jobs.queue import run_due
from epro.operations.backup import envelope
from tests import cast
from tests.journeys.staff import sign_in


def test_an_administrator_looks_after_a_restored_installation(transactional_db, desktop, axe, monkeypatch):
    monkeypatch.setenv("EPRO_BACKUP_PASSPHRASE", "a long passphrase")
    cast.make_user("administrator", is_administrator=True)
    Hold.objects.create(reason="The data were restored from a backup.")
    Job.objects.create(kind="jobs.prune", queue="urgent", state="failed", error="The worker stopped.")
    page = desktop
    page.goto("/")
    sign_in(page, "administrator@example.org")

    page.get_by_role("link", name="Review and release it").click()
    expect(page.get_by_text("It has not started.")).to_be_visible()
    axe(page)
    page.get_by_role("button", name="Release messages").click()
    expect(page.get_by_text("Messages are released.")).to_be_visible()
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_text("None has failed.")).to_be_visible()

    page.get_by_role("button", name="Make a new backup").click()
    expect(page.get_by_text("The backup is being made.")).to_be_visible()
    run_due()
    page.get_by_role("link", name="See whether it is ready").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the backup").click()
    assert download.value.path().read_bytes().startswith(envelope.MAGIC)
