import io
import re
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from epro.audit.models import Event
from epro.jobs.files.models import JobFile
from epro.jobs.queue import run_due
from epro.reports.batches import printing
from epro.studies.models import Role, Study
from tests import cast
from tests.reports.reading import pdf_pages

DAY = "/studies/tsqm/clinic-day/"


def order(client, *participants, **options):
    return client.post(DAY, {"participant": [each.pk for each in participants], "paper": "a4", **options})


def test_the_list_has_those_due_or_answered_that_day_at_the_reader_s_sites(study, staff, signed_in):
    earlier = timezone.localdate() - timedelta(days=3)
    for code, site in (("DUE", "north"), ("FAR", "south")):
        cast.make_participant(study, code, site=site, name="Patientname")
    cast.make_participant(study, "OLD", start_date=earlier)
    cast.complete(cast.make_participant(study, "DONE", start_date=earlier), "tsqm", cast.TSQM_MIXED)

    def listed(user, **query):
        return [each.code for each in signed_in(user).get(DAY, query).context["page"] or []]

    northerner = cast.make_user("northerner", study, Role.CLINICIAN, sites=["north"])
    assert listed(staff.clinician) == ["DONE", "DUE", "FAR"]
    assert listed(staff.clinician, site=study.sites.get(key="south").pk, codes="OLD") == ["FAR", "OLD"]
    assert listed(northerner) == ["DONE", "DUE"]
    assert "Not found: FAR." in signed_in(northerner).get(DAY, {"codes": "FAR, DUE"}).text
    assert listed(northerner, day="soon") == []
    assert "Patientname" not in signed_in(staff.analyst).get(DAY).text


def test_each_participant_s_pages_are_numbered_alone_and_audited(study, staff, signed_in):
    second, first = cast.make_participant(study, "B-2"), cast.make_participant(study, "A-1")
    cast.complete(first, "tsqm", cast.TSQM_MIXED)
    client = signed_in(staff.clinician)
    page = order(client, second, first, paper="letter", answers="on").url
    assert "Waiting to start" in client.get(page).text
    assert client.get(f"{page}download/").status_code == 409
    run_due()
    assert "Your file is ready" in client.get(page).text
    download = client.get(f"{page}download/", headers={"Accept-Encoding": "gzip"})
    content = b"".join(download.streaming_content)
    assert int(download.headers["Content-Length"]) == len(content)
    *hers, his = [re.search(r"(\w-\d) · Test study.*(Page \d of \d)", text).groups() for text in pdf_pages(content)]
    assert hers == [("A-1", f"Page {number} of {len(hers)}") for number in range(1, max(len(hers), 2) + 1)]
    assert his == ("B-2", "Page 1 of 1")
    pdf = PdfReader(io.BytesIO(content))
    assert (pdf.pages[-1].mediabox.width, "/StructTreeRoot" in pdf.root_object) == (612, True)
    printed = Event.objects.filter(action="summary.printed", actor="clinician@example.org")
    assert sorted(printed.values_list("participant_id", flat=True)) == [second.pk, first.pk]
    assert Event.objects.filter(action="file.downloaded").count() == 1


@pytest.mark.parametrize("change", ["role", "sites", "arms"])
def test_a_file_is_its_owner_s_alone_and_only_while_their_access_lasts(study, staff, participant, signed_in, change):
    client = signed_in(staff.clinician)
    page = order(client, participant).url
    assert signed_in(staff.coordinator).get(f"{page}download/").status_code == 404
    if change == "arms":
        Study.objects.update(hide_arms=True)
    elif change == "role":
        cast.make_user("clinician", study, Role.ANALYST)
    else:
        cast.make_user("clinician", study, Role.CLINICIAN, sites=["south"])
    assert [client.get(url).status_code for url in (page, f"{page}download/")] == [403, 403]
    run_due()
    file = JobFile.objects.get()
    assert not file.is_complete
    assert "access to this study has changed" in file.job.error


def test_a_job_that_fails_says_why(study, staff, participant, signed_in):
    client = signed_in(cast.make_user("northerner", study, Role.CLINICIAN, sites=["north"]))
    page = order(client, participant).url
    study.participants.update(site=study.sites.get(key="south"))
    run_due()
    assert "could not be made. One of the participants is no longer at your sites" in client.get(page).text


def test_what_cannot_be_printed_is_refused_at_once(study, participant, signed_in, monkeypatch):
    client = signed_in(cast.make_user("northerner", study, Role.CLINICIAN, sites=["north"]))
    monkeypatch.setattr(printing, "MOST", 2)
    monkeypatch.setattr(printing, "MOST_WITH_ANSWERS", 1)
    assert "Tick at least one" in order(client).text
    assert "not at your sites" in order(client, cast.make_participant(study, site="south")).text
    others = [cast.make_participant(study) for _ in range(3)]
    assert "1 to 2 participants; you ticked 3" in order(client, *others).text
    assert "every answer holds from 1 to 1" in order(client, *others[:2], answers="on").text
    assert [order(client, participant).status_code for _ in range(4)] == [302, 302, 302, 200]
    assert reverse("reports:file", args=["tsqm", JobFile.objects.first().pk]) in client.get(DAY).text
