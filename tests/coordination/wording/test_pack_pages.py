import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.models import Pack
from epro.catalogue.versions import publish
from epro.errors import Refused
from epro.studies.language.wording_packs import discard_pack, publish_pack
from epro.studies.models import Role
from instruments import library
from instruments.tables import open_table
from instruments.wording import texts_of
from instruments.wording_sheet import write_sheet
from tests import cast
from tests.portal import clinic_form
from tests.portal.tab import Tab
from tests.reports.reading import pdf_pages

MTBQ = library.load("mtbq")
WORDS = {key: f"<es> {text.original}" for key, text in texts_of(MTBQ).items()}
UPLOAD = "/instruments/mtbq/wording/"


def upload(client, words=WORDS, content=None):
    file = SimpleUploadedFile("mine.xlsx", content or write_sheet(MTBQ, words))
    return client.post(UPLOAD, {"file": file, "language": "es", "name": "Edición 2", "kind": "validated"}, follow=True)


def test_from_the_spreadsheet_to_a_published_pack(staff, signed_in):
    client = signed_in(staff.administrator)
    with open_table(io.BytesIO(client.get("/instruments/mtbq/wording.xlsx").content)) as table:
        assert "items.q1.options.4" in [row.cells[0] for row in table]
    assert "&lt;es&gt; " in upload(client).text
    pack = Pack.objects.get(number=None)
    preview = Tab(f"/instruments/mtbq/preview/?pack={pack.pk}", client).forward().forward()
    assert WORDS["items.q1.text"] in preview.text
    assert "Siguiente" in preview.text
    page = client.post(f"{UPLOAD}{pack.pk}/", follow=True).text
    assert "Edición 2 (Spanish, validated) is published." in page
    assert list(Event.objects.filter(action__startswith="pack.").order_by("pk").values_list("action", flat=True)) == [
        "pack.uploaded",
        "pack.published",
    ]
    for action in (publish_pack, discard_pack):
        with pytest.raises(Refused, match="already been published"):
            action(actor=CONSOLE, pack=pack)


def test_a_blank_form_is_printed_in_the_chosen_language(staff, signed_in):
    cast.make_pack("mtbq", "es")
    reply = signed_in(staff.analyst).get("/instruments/mtbq/form/", {"paper": "a4", "language": "es"})
    text = " ".join(pdf_pages(reply.content))
    assert "Código de participante" in text
    assert "Wording: Test wording (Spanish, validated)" in text
    assert "stand-in" not in text


def test_nothing_is_stored_from_an_incomplete_or_unreadable_file(staff, signed_in):
    client = signed_in(staff.administrator)
    page = upload(client, WORDS | {"items.q2.text": "", "items.q4.options.0": ""}).text
    assert "items.q2.text: The wording is missing." in page
    assert "2 things to mend" in page
    assert "Nothing was stored" in upload(client, content=b"PK\x03\x04 not a workbook").text
    assert "own words" in upload(client, {key: text.original for key, text in texts_of(MTBQ).items()}).text
    assert not Pack.objects.exists()


def test_only_those_who_set_up_may_add_wording(study, staff, signed_in):
    draft = cast.make_pack("mtbq", "es", published=False)
    at_one_site = cast.make_user("local", study, Role.COORDINATOR, sites=["north"])
    for client in map(signed_in, (at_one_site, staff.clinician, staff.analyst, staff.outsider)):
        assert upload(client).status_code == client.post(f"{UPLOAD}{draft.pk}/").status_code == 403
    signed_in(staff.administrator).post(f"{UPLOAD}{draft.pk}/", {"discard": ""})
    assert not Pack.objects.exists()


def test_stand_in_wording_cannot_replace_the_validated(db):
    cast.make_pack("mtbq", "es")
    with pytest.raises(Refused, match="cannot replace"):
        cast.make_pack("mtbq", "es", validated=False)


def test_an_instruments_page_shows_its_alerts(staff, signed_in):
    assert "Raised when <code>q9" in signed_in(staff.clinician).get("/instruments/phq9/").text


def test_a_units_own_kinds_of_question_are_worded_checked_and_previewed(staff, signed_in):
    client = signed_in(staff.administrator)
    clinic = publish(actor=CONSOLE, source=clinic_form.source(20), name="clinic.yaml").instrument
    words = {key: f"de: {text.original}" for key, text in texts_of(clinic).items() if key != "declined_label"}
    file = SimpleUploadedFile("mine.xlsx", write_sheet(clinic, words))
    about = {"file": file, "language": "de", "name": "Deutsch", "kind": "validated"}
    page = client.post("/instruments/clinic/wording/", about, follow=True).text
    assert 'alt="The image that is described"' in page
    assert "epro’s own words" in page
    tab = Tab(f"/instruments/clinic/preview/?pack={Pack.objects.get().pk}", client).forward().forward()
    assert "de: Please say" in tab.text
    assert "Prefer not to say" not in tab.text
    assert "Diese Frage muss beantwortet werden" in tab.forward().text
    tab.answer({"work": 1}, until="knee")
    assert 'alt="de: A knee' in tab.html
