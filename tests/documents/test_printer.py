import threading
from pathlib import Path
from queue import Queue
from subprocess import check_output

import pytest
from django.core import checks

from epro.documents import fonts
from epro.documents.press import PrintingUnavailable
from epro.documents.printer import WAITING, Printer
from epro.operations.server import THREADS


@pytest.fixture
def printer():
    printer = Printer()
    yield printer
    printer.stop()


def test_requests_for_pdfs_cannot_take_all_the_server_s_threads(printer, monkeypatch):
    finish, outcomes = threading.Event(), Queue()
    monkeypatch.setattr(printer, "_ask", lambda html: (finish.wait() and b"pdf", ""))

    def request():
        try:
            outcomes.put(printer.print("<p>One").pdf)
        except PrintingUnavailable as refusal:
            outcomes.put(str(refusal))

    for _ in range(THREADS):
        threading.Thread(target=request, daemon=True).start()
    refused = [outcomes.get(timeout=30) for _ in range(THREADS - WAITING)]
    finish.set()
    assert len(refused) >= THREADS / 2
    assert all("Try again" in each for each in refused)
    assert [outcomes.get(timeout=30) for _ in range(WAITING)] == [b"pdf"] * WAITING


def test_printing_carries_on_after_its_process_is_killed(printer):
    printer.print("<p>One")
    printer._process.kill()
    printer._process.wait()
    assert printer.print("<p>Two").pdf.startswith(b"%PDF")


def test_the_deployment_check_names_the_scripts_that_have_no_font(printer, monkeypatch, tmp_path):
    latin = Path(check_output(["fc-match", "--format=%{file}", "Noto Sans"], text=True))
    (tmp_path / latin.name).symlink_to(latin)
    settings = tmp_path / "fonts.conf"
    settings.write_text(f"<fontconfig><dir>{tmp_path}</dir><cachedir>{tmp_path}/cache</cachedir></fontconfig>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(settings))
    monkeypatch.setattr(fonts, "printer", printer)
    (warning,) = checks.run_checks(tags=["documents"], include_deployment_checks=True)
    assert "Chinese" in warning.msg
    assert "Polish" not in warning.msg
    assert "fonts-noto-cjk" in warning.msg


def test_the_check_is_silent_when_every_sample_has_a_font(monkeypatch):
    monkeypatch.setattr(fonts, "SAMPLES", {"Polish": fonts.SAMPLES["Polish"]})
    assert fonts.check_fonts() == []
