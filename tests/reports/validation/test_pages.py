import io

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from epro.audit.models import Event
from epro.documents.pdf import PrintingUnavailable
from epro.jobs.queue import run_due
from epro.reports.validation.models import ValidationReport
from epro.studies.models import Study
from tests import cast
from tests.reports.reading import pdf_pages
from tests.reports.validation.studies import access_of, made

TAB = "/studies/mtbq/validation/"
CHOICES = {"main": "baseline", "follow_up": "month9", "measures": ["external.eq5d"], "paper": "a4"}


def test_one_report_is_a_page_a_pdf_and_a_workbook(study, analyst):
    Study.objects.update(locked_at=timezone.now())
    address = analyst.post(TAB, CHOICES).url
    assert "Waiting to start" in analyst.get(address).text
    assert analyst.get(f"{address}report.pdf").status_code == 404
    run_due()

    page = analyst.get(address).text
    printed = " ".join(pdf_pages(analyst.get(f"{address}report.pdf").content))
    book = load_workbook(io.BytesIO(analyst.get(f"{address}report.xlsx").content))
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
    written = " ".join(str(cell.value) for cell in cells)
    for text in (page, printed, written):
        assert "17.5" in text
        assert "16 of the 16 MTBQ questionnaires were given in stand-in wording" in text
        assert "Table 2. " in text
        assert "Test analyst" in text
        assert "Zqforename" not in text
    assert "=EQ-5D &lt;b&gt;" in page
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert any(cell.value == pytest.approx(150**0.5, abs=1e-12) for cell in cells)  # the SD, unrounded
    actions = Event.objects.filter(action__startswith="validation.").order_by("pk").values_list("action", flat=True)
    assert [each.removeprefix("validation.") for each in actions] == ["ordered", "made", "downloaded", "downloaded"]


def test_running_again_gives_the_same_figures_and_keeps_the_first(study, analyst, unprinted):
    analyst.post(analyst.post(TAB, CHOICES).url)
    run_due()
    first, second = ValidationReport.objects.order_by("number")
    assert (first.digest, first.content["sections"]) == (second.digest, second.content["sections"])
    assert analyst.get(TAB).text.count(first.digest[:12]) == 2
    assert analyst.get(TAB, {"like": 1}).context["form"]["measures"].value() == ["external.eq5d"]


def test_someone_at_one_site_analyses_it_alone_and_sees_no_wider_report(study, signed_in, unprinted):
    made(access_of(study), "mtbq")
    south = made(access_of(study, "local", sites=["south"]), "mtbq")
    assert (south.content["n"], south.content["scores"]["global_score"]["mean"]) == (2, 32.5)
    client = signed_in(cast.make_user("local"))
    assert [each.number for each in client.get(TAB).context["page"]] == [2]
    assert [client.get(f"{TAB}{end}").status_code for end in ("1/", "1/report.xlsx", "?like=1")] == [404] * 3


def test_a_report_is_not_made_for_someone_whose_access_has_changed(study, analyst):
    address = analyst.post(TAB, CHOICES).url
    cast.make_user("analyst", study, "analyst", sites=["south"])
    run_due()
    assert "has changed" in ValidationReport.objects.get().problem
    assert analyst.get(address).status_code == 404


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"main": "month9", "follow_up": "baseline"}, "comes after the main timepoint"),
        ({"follow_up": "", "anchor": "external.eq5d"}, "An anchor needs a follow-up"),
        ({"anchor": "attribute.sex", "stable_levels": ["site=north"]}, "Tick which of these count as stable"),
        ({"anchor": "external.eq5d", "stable_from": "1", "stable_to": "-1"}, "must not end below"),
        ({"groups": ["attribute.unheard_of"]}, "Select a valid choice"),
    ],
)
def test_choices_that_make_no_sense_are_refused(db, signed_in, wrong, message):
    study = cast.make_study("mtbq")
    study.external_measures.create(key="eq5d", label="EQ-5D")
    assert message in signed_in(cast.make_user("analyst", study, "analyst")).post(TAB, CHOICES | wrong).text
    assert not ValidationReport.objects.exists()


def test_no_more_than_three_are_made_at_once_and_none_from_a_measure_since_removed(study, analyst):
    assert [analyst.post(TAB, CHOICES).status_code for _ in range(4)] == [302, 302, 302, 200]
    study.external_measures.all().delete()
    run_due()
    assert "no longer has everything" in analyst.get(f"{TAB}1/").text
    assert "no longer has everything" in analyst.post(f"{TAB}1/").context["refusal"]


def test_the_figures_are_kept_when_the_server_cannot_print(study, analyst, monkeypatch):
    def broken(_documents):
        raise PrintingUnavailable("No Pango.")

    monkeypatch.setattr("epro.reports.validation.files.print_documents", broken)
    address = analyst.post(TAB, CHOICES).url
    run_due()
    page = analyst.get(address).text
    assert "There is no PDF" in page
    assert "Download the workbook" in page
