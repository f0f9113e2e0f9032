import html

import pytest
from django.utils.html import strip_tags

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from instruments import library
from tests import cast


@pytest.fixture
def reader(signed_in):
    return signed_in(cast.make_user("outsider"))


def words(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text)).split())


@pytest.mark.parametrize("path", ["/instruments/", "/instruments/tsqm/", "/instruments/tsqm/definition.yaml"])
def test_the_pages_are_for_staff(client, db, path):
    assert client.get(path).url.startswith("/accounts/login/")


def test_every_instrument_is_listed_and_its_page_has_every_item_and_score(reader):
    listing, keys = reader.get("/instruments/").text, library.keys()
    for key in keys:
        assert f'href="/instruments/{key}/"' in listing
        page, instrument = reader.get(f"/instruments/{key}/").text, library.load(key)
        assert all(f"<code>{name}</code>" in page for name in [*instrument.items, *instrument.scores])


def test_a_page_gives_codes_logic_rules_marks_and_rights(reader):
    page = words(reader.get("/instruments/tsqm/"))
    assert "4 Somewhat satisfied" in page
    assert "Asked only if q4 is not “No”." in page
    assert "The score is 100 if q4 is “No”." in page
    assert "practice Not in the paper" in page
    assert "Mean 68.6, SD 20.4, alpha 0.88, 280 patients." in page
    assert "19.59 points" in page  # 1.96 × √2 × 20.4 × √0.12
    assert "[medication]" in page
    assert "not established for them" in page
    assert "IQVIA" in page
    assert "10 to under 22 (425 in the reference sample)" in words(reader.get("/instruments/mtbq/"))


def test_an_uploaded_definition_has_a_page_where_its_text_stays_text(reader):
    source = "format: 1\nkey: own\ntitle: <b>Ours</b>\nitems:\n  - {id: why, type: text, text: <script>Why?}\n"
    publish(actor=CONSOLE, source=source, name="own.yaml")
    page = reader.get("/instruments/own/").text
    assert "&lt;script&gt;Why?" in page
    assert "Stand-in" not in page
    assert "&lt;b&gt;Ours" in reader.get("/instruments/").text
    download = reader.get("/instruments/own/definition.yaml")
    assert (download.text, download["Content-Disposition"]) == (source, 'attachment; filename="own.yaml"')


def test_an_unknown_instrument_is_not_found(reader):
    assert reader.get("/instruments/nothing/").status_code == 404
