import html

import pytest
from django.utils.html import strip_tags

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from instruments import library
from tests import cast
from tests.instruments import night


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


def test_a_page_gives_the_attention_rules_and_where_they_come_from(reader):
    page = words(reader.get("/instruments/phq9/"))
    assert "no claim of clinical significance" in page
    assert "15 or more is concerning. A change of 5 or more counts. paper A change of 5 is two standard" in page
    page = words(reader.get("/instruments/ppmq/"))
    assert "Total 45 or less is concerning. A change of 15 or more counts. ours" in page
    assert "Total of 13 items, Total of 11 items No rule is set." in page


def test_a_page_marks_the_default_or_says_that_no_rule_is_set(reader):
    source = "format: 1\nkey: own\ntitle: Own\nitems:\n  - {id: a, type: rating, text: A, min: 0, max: 20}\n"
    source += "scores:\n  total: {title: Total, sum: [a]%s}\n"
    publish(actor=CONSOLE, source=source % "", name="own.yaml")
    assert "No rule is set, so" in words(reader.get("/instruments/own/"))
    publish(actor=CONSOLE, source=source % ", better: higher", name="own.yaml")
    assert "5 or less is concerning. A change of 4 or more counts. default" in words(reader.get("/instruments/own/"))


def test_a_page_holds_every_note_on_how_a_rule_was_derived(reader):
    keys = library.keys()
    for key in keys:
        page, instrument = words(reader.get(f"/instruments/{key}/")), library.load(key)
        scores = instrument.scores.values()
        notes = [instrument.note, *(each.note for each in scores), *(each.threshold_note for each in scores)]
        notes += [each.reference.note for each in scores if each.reference]
        assert not [note for note in notes if " ".join(note.split()) not in page]


def test_times_limits_and_checks_are_shown(reader):
    publish(actor=CONSOLE, source=night.SOURCE, name="night.yaml")
    text = words(reader.get("/instruments/night/"))
    for expected in ("Time of day A time from 20:00 to 04:00", "date from today - 90 to today", "When up < woke"):
        assert expected in text
