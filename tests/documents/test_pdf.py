import builtins
import io
from datetime import datetime
from urllib.parse import quote
from zoneinfo import ZoneInfo

import pytest
from pypdf import PdfReader

from epro.documents.charts import Point, Scale, Series, line_chart
from epro.documents.pdf import Paper, PrintingUnavailable, render_pdf
from epro.documents.press import print_documents

MADE = datetime(2027, 7, 3, 9, 5, tzinfo=ZoneInfo("Europe/London"))
TEMPLATE = """{% extends "documents/base.html" %}{% block title %}Letter{% endblock %}
{% block content %}<h1>One</h1><p style="break-before: page">Two</p>
{% for source in images %}<img src="{{ source }}" alt="">{% endfor %}{% endblock %}"""


@pytest.fixture
def printed(settings, tmp_path):
    (tmp_path / "letter.html").write_text(TEMPLATE)
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path, *settings.TEMPLATES[0]["DIRS"]]}]

    def read(images=(), identification="001017 · Pain study", **options):
        pdf = render_pdf("letter.html", {"images": images}, identification=identification, made_at=MADE, **options)
        return PdfReader(io.BytesIO(pdf))

    return read


def test_every_page_says_whose_it_is_when_it_was_made_and_its_number(printed):
    pdf = printed(identification='A"1 </style> \\ study', synthetic=True)
    assert len(pdf.pages) == 2
    for number, page in enumerate(pdf.pages, 1):
        for expected in ('A"1 </style> \\ study', "3 Jul 2027, 09:05 BST", f"Page {number} of 2", "SYNTHETIC DATA"):
            assert expected in page.extract_text()


@pytest.mark.parametrize(("paper", "points"), [(Paper.A4, (595, 842)), (Paper.LETTER, (612, 792))])
def test_it_is_tagged_and_on_the_paper_asked_for(printed, paper, points):
    pdf = printed(paper=paper)
    assert (round(pdf.pages[0].mediabox.width), round(pdf.pages[0].mediabox.height)) == points
    assert "/StructTreeRoot" in pdf.root_object
    assert "SYNTHETIC" not in pdf.pages[0].extract_text()


def test_only_data_urls_are_read(printed, tmp_path):
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="40"><text y="20">{}</text></svg>'
    local = tmp_path / "local.svg"
    local.write_text(svg.format("Outside"))
    text = printed([local.as_uri(), "data:image/svg+xml," + quote(svg.format("Embedded"))]).pages[1].extract_text()
    assert "Embedded" in text
    assert "Outside" not in text


def _chart(label):
    series = [Series("Pain", [Point(4, "4.0")])]
    return line_chart(title='Pain & "ache"', labels=[label], series=series, scale=Scale(0, 10, "lower"))


def test_a_chart_keeps_its_words_and_is_named_for_a_screen_reader():
    pdf = PdfReader(io.BytesIO(print_documents([_chart("<Week\x01 & 1>")]).pdf))
    for expected in ("Lower is better", "<Week & 1>", "4.0"):
        assert expected in pdf.pages[0].extract_text()
    tags = [pdf.root_object["/StructTreeRoot"]]
    for tag in tags:
        tags += [each.get_object() for each in tag.get("/K", []) if isinstance(each.get_object(), dict)]
    assert [tag["/Alt"] for tag in tags if tag.get("/S") == "/Figure"] == ['Pain & "ache"']


def test_a_chart_s_label_is_centred_under_its_point():
    def start_of(label):
        starts = {}
        page = PdfReader(io.BytesIO(print_documents([_chart(label)]).pdf)).pages[0]
        page.extract_text(visitor_text=lambda text, _, matrix, *__: starts.setdefault(text.strip(), matrix[4]))
        return starts[label]

    # The plot runs from 24 to 318. Digits are of one width, so twice as many start twice as far from its middle.
    assert 171 - start_of("7777") == pytest.approx(2 * (171 - start_of("77")), abs=0.1)


def test_one_document_s_style_does_not_reach_the_next():
    print_documents(["<style>p { display: none }</style><p>One"])
    assert PdfReader(io.BytesIO(print_documents(["<p>Two"]).pdf)).pages[0].extract_text() == "Two"


def test_without_pango_the_error_says_what_to_install(monkeypatch):
    real = builtins.__import__

    def without_pango(name, *arguments, **options):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    with pytest.raises(PrintingUnavailable, match="apt-get install libpango"):
        print_documents(["<p>One"])
