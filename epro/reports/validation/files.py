"""A report as a file. Nothing here needs a database or a data folder."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import django
from django.conf import settings

import epro
from epro.documents.pdf import Paper, render_document
from epro.documents.press import print_documents
from epro.errors import Refused
from epro.reports.validation.layout import facts_of, sections_of
from epro.reports.validation.workbook import workbook_of
from instruments.psychometrics.report import Report

SUFFIXES = (".pdf", ".xlsx")


def pdf_of(
    report: Report, *, identification: str, made_at: datetime, paper: Paper = Paper.A4, synthetic: bool = False
) -> bytes:
    """The report as a PDF. It is printed in this process, so do not call this in a web request."""
    context = {"report": report, "sections": sections_of(report, printed=True), "facts": facts_of(report)}
    html = render_document(
        "reports/validation/pdf.html",
        context,
        identification=identification,
        made_at=made_at,
        paper=paper,
        synthetic=synthetic,
    )
    return print_documents([html]).pdf


def check_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise Refused(f"{path} must end in {' or '.join(SUFFIXES)}.")
    if path.is_dir() or not path.parent.is_dir():
        raise Refused(f"Cannot write {path}: " + ("it is a folder." if path.is_dir() else "its folder does not exist."))


def write_report(report: Report, path: Path) -> None:
    """Writes a PDF or a workbook, as the path ends. A file that is there is replaced only by a whole one."""
    check_path(path)
    if path.suffix.lower() == ".xlsx":
        content = workbook_of(report)
    else:
        _find_templates()
        content = pdf_of(report, identification=report.title, made_at=datetime.now(UTC))
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            (draft := Path(folder, "report")).write_bytes(content)
            draft.replace(path)
    except OSError as error:
        raise Refused(f"Cannot write {path}: {error.strerror}.") from None


def _find_templates() -> None:
    """Sets Django up with templates alone, as the installation's own settings would make a data folder."""
    if not settings.configured:
        package = Path(epro.__file__).parent
        folders = [package / "templates", package.parent / "templates"]  # installed, and in a checkout
        engine = {"BACKEND": "django.template.backends.django.DjangoTemplates", "DIRS": folders}
        settings.configure(TEMPLATES=[engine], USE_I18N=False, LANGUAGE_CODE="en", LOGGING_CONFIG=None)
        django.setup()
