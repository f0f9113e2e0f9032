import pytest
from django.core.management import CommandError, call_command
from pypdf import PdfReader

from epro.documents import pdf
from instruments import library
from tests import cast
from tests.reports.reading import pdf_pages


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_the_longest_instrument_has_what_needs_attention_and_its_scores_on_the_first_page(followed, fetch, paper):
    ptss = library.load("ptss")
    answers = {key: 2 for key in ptss.questions if key not in ("route", "q61")}
    participant = followed("ptss", answers, answers, name="Longname " * 22)
    pages = pdf_pages(fetch(participant, "summary_pdf", paper=paper).content)
    assert pages[0].count("0 to 100, higher is better") == sum(score.headline for score in ptss.scores.values()) > 1
    assert "Needs attention" in pages[0]
    assert "stand-in wording" in pages[0]
    for number, page in enumerate(pages, 1):
        for expected in (participant.code, participant.study.name, f"Page {number} of {len(pages)}"):
            assert expected in page


def test_any_code_makes_a_safe_file_name_and_synthetic_data_is_marked(db, fetch):
    participant = cast.make_participant(cast.make_study(synthetic=True), '../0"1')
    response = fetch(participant, "summary_pdf")
    assert response.headers["Content-Disposition"] == 'attachment; filename="tsqm-01-summary.pdf"'
    assert "SYNTHETIC DATA" in pdf_pages(response.content)[0]


def test_an_unknown_paper_is_refused(participant, fetch):
    response = fetch(participant, "summary_pdf", paper="a3")
    assert (response.status_code, response.text) == (400, "The paper must be a4 or letter.")


def test_a_server_that_cannot_print_says_so_on_the_summary(participant, fetch, monkeypatch):
    def unavailable(html):
        raise pdf.PrintingUnavailable("PDFs need the Pango library")

    monkeypatch.setattr(pdf.printer, "print", unavailable)
    response = fetch(participant, "summary_pdf")
    assert "PDFs need the Pango library" in response.client.get(response.url).text


def test_the_command_writes_it_with_scores_that_no_worker_has_reached(participant, tmp_path):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED, scored=False)
    path = tmp_path / "summary.pdf"
    call_command("summary", "tsqm", "P-001", "-o", path, "--paper", "Letter")
    assert "Effectiveness 0 to 100, higher is better 66.7" in pdf_pages(path.read_bytes())[0]
    assert PdfReader(path).pages[0].mediabox.width == 612


@pytest.mark.parametrize(
    ("key", "code", "name", "message"),
    [
        ("other", "P-001", "out.pdf", "no study 'other'. There are: tsqm"),
        ("tsqm", "P-002", "out.pdf", "no participant 'P-002'"),
        ("tsqm", "P-001", "missing/out.pdf", "Cannot write .*missing/out.pdf: No such file"),
    ],
)
def test_the_command_names_what_is_wrong(participant, tmp_path, key, code, name, message):
    with pytest.raises(CommandError, match=message):
        call_command("summary", key, code, "-o", tmp_path / name)
    assert not list(tmp_path.iterdir())
