"""Packs and spreadsheets that were written for the release's stand-ins serve the corrected ones, and the reverse."""

import html
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from epro.audit.actors import CONSOLE
from epro.catalogue.differences import other_differences, rewordings
from epro.catalogue.models import Pack
from epro.catalogue.versions import current_version, publish
from epro.responses.entry.agenda import answerable
from epro.studies.models import Role, Study
from epro.studies.setup.adoption import adopt_version, offers_to
from instruments import library
from instruments.tables import open_table
from instruments.wording import texts_of
from instruments.wording_sheet import read_sheet, write_sheet
from tests import cast
from tests.released.definitions import RELEASED, built_in

EVERY_KIND = pytest.mark.parametrize("validated", [True, False])


def giving(key, name="study"):
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": key}]}
    return cast.make_study({"timepoints": [timepoint]}, key=name, live=False, synthetic=True, state=Study.State.LIVE)


def asked(study):
    [questionnaire] = answerable(cast.make_participant(study, language="es"))
    return questionnaire.version.number, questionnaire.pack


def upload(client, key, content, kind="stand-in"):
    about = {"language": "es", "name": "Mine", "kind": kind}
    file = SimpleUploadedFile("mine.xlsx", content)
    return html.unescape(client.post(f"/instruments/{key}/wording/", {"file": file, **about}, follow=True).text)


def translated(instrument):
    return {key: f"es: {text.original}" for key, text in texts_of(instrument).items()}


@pytest.fixture
def administrator(db, signed_in):
    return signed_in(cast.make_user("administrator", is_administrator=True))


@pytest.mark.parametrize("key", RELEASED)
def test_no_code_rule_or_answer_label_has_changed_since_the_release(key):
    assert other_differences(RELEASED[key], library.load(key)) == []
    # Files of answers may hold the labels.
    assert not [each for each in rewordings(RELEASED[key], library.load(key)) if ".options." in each.texts[0].key]


@EVERY_KIND
@pytest.mark.parametrize("key", RELEASED)
def test_packs_serve_whichever_version_they_were_written_for(db, key, validated):
    with built_in():
        staying, moving = giving(key, "staying"), giving(key, "moving")
        old = cast.make_pack(key, "es", validated=validated)
    new_study = giving(key, "new")
    if moves := key in offers_to(moving):
        adopt_version(actor=CONSOLE, study=moving, instrument=key, number=2)
    numbers = [1, 1 + moves, current_version(key).number]
    assert [asked(each) for each in (staying, moving, new_study)] == [(number, old) for number in numbers]
    new = cast.make_pack(key, "es", validated=validated, name="Renewed")
    reworded = any(each.old for each in rewordings(RELEASED[key], library.load(key)))
    packs = [old if reworded and not validated else new, new, new]
    assert [asked(each) for each in (staying, moving, new_study)] == list(zip(numbers, packs, strict=True))


def test_staff_are_told_which_translation_a_study_on_earlier_english_gets(administrator, signed_in):
    with built_in():
        study = giving("tsqm")
        cast.make_pack("tsqm", "es", validated=False, name="First")
    desk, setup = signed_in(cast.make_user("coordinator", study, Role.COORDINATOR)), "/studies/study/setup/"
    newer = library.load("tsqm")
    assert "Studies on version 1 keep First" in upload(administrator, "tsqm", write_sheet(newer, translated(newer)))
    administrator.post(f"/instruments/tsqm/wording/{Pack.objects.get(name='Mine').pk}/")
    assert "Kept for studies on an earlier version" in desk.get("/instruments/tsqm/").text
    assert "takes the place of First" in desk.get(f"{setup}wording/tsqm/").text
    assert "made from newer English" not in desk.get(setup).text
    cast.make_pack("tsqm", "de", validated=False)
    assert "German wording of TSQM was made from newer English" in desk.get(setup).text


def test_mending_the_translation_of_earlier_english_does_not_undo_its_renewal(administrator):
    with built_in():
        staying = giving("tsqm", "staying")
        cast.make_pack("tsqm", "es", validated=False)
    renewed, study = cast.make_pack("tsqm", "es", validated=False, name="Renewed"), giving("tsqm")
    page = upload(administrator, "tsqm", write_sheet(RELEASED["tsqm"], translated(RELEASED["tsqm"])))
    assert "Studies on version 2 keep Renewed" in page
    mended = Pack.objects.get(name="Mine")
    administrator.post(f"/instruments/tsqm/wording/{mended.pk}/")
    assert [asked(staying), asked(study)] == [(1, mended), (2, renewed)]


@EVERY_KIND
@pytest.mark.parametrize("key", RELEASED)
def test_the_releases_spreadsheet_is_taken(administrator, key, validated):
    words = translated(RELEASED[key])
    page = upload(administrator, key, write_sheet(RELEASED[key], words), "validated" if validated else "stand-in")
    assert read_sheet(io.BytesIO(write_sheet(RELEASED[key], words)), library.load(key), validated=validated)
    pack = Pack.objects.get()
    assert {name: text for name, text in pack.words.items() if text} == words
    assert "is published" in administrator.post(f"/instruments/{key}/wording/{pack.pk}/", follow=True).text
    reworded = any(each.old for each in rewordings(RELEASED[key], library.load(key)))
    assert ("made from earlier English" in page) == (reworded and not validated)


def test_a_spreadsheet_with_other_originals_or_the_old_stand_in_as_validated_is_refused(administrator):
    with built_in({"ptss": library.source("ptss").replace("Worst pain possible", "No pain at all")}):
        other = library.load("ptss")
    assert "The definition says “Worst pain possible”" in upload(
        administrator, "ptss", write_sheet(other, translated(other)), "validated"
    )
    own = {key: text.original for key, text in texts_of(RELEASED["ptss"]).items()}
    for originals in (RELEASED["ptss"], library.load("ptss")):
        assert "the stand-in's own words" in upload(administrator, "ptss", write_sheet(originals, own), "validated")
    assert not Pack.objects.exists()


def test_staff_are_told_of_earlier_english_until_the_pack_is_renewed(administrator, signed_in):
    with built_in():
        staying = giving("migraine_symptoms", "staying")
        pack = cast.make_pack("migraine_symptoms", "es", validated=False)
    study, home = giving("migraine_symptoms"), "/instruments/migraine_symptoms/"
    cast.make_user("coordinator", staying, Role.COORDINATOR)
    desk = signed_in(cast.make_user("coordinator", study, Role.COORDINATOR))
    for page in (home, f"{home}wording/{pack.pk}/", "/studies/study/setup/"):
        assert "made from earlier English" in desk.get(page).text
    assert "earlier English" not in desk.get("/studies/staying/setup/").text
    assert "lacks these corrections" in desk.get("/studies/staying/setup/wording/migraine_symptoms/").text

    sheet = f"{home}wording/{pack.pk}.xlsx"
    assert "4 texts have been corrected" in upload(administrator, "migraine_symptoms", desk.get(sheet).content)
    with open_table(io.BytesIO(desk.get(f"{sheet}?renew").content)) as table:
        gaps = [row.cells[0] for row in table if not row.cells[3]]
    assert gaps == ["layout", "instrument", *(f"items.q{number}.text" for number in (1, 2, 8, 10))]
    cast.make_pack("migraine_symptoms", "es", validated=False, name="Renewed")
    assert "earlier English" not in desk.get("/studies/study/setup/").text


def test_a_pack_for_a_later_version_does_not_displace_one_that_a_study_still_needs(db):
    study = giving("pain_change")
    old = cast.make_pack("pain_change", "es")
    with built_in({"pain_change": library.source("pain_change").replace("A lot", "Very much")}):
        later = giving("pain_change", "later")
        new = cast.make_pack("pain_change", "es", name="Renewed")
        assert [asked(study), asked(later)] == [(1, old), (2, new)]


def test_a_units_own_copy_gets_no_such_allowance(db):
    publish(actor=CONSOLE, source=current_version("ptss").source.replace("key: ptss", "key: own"), name="1.yaml")
    pack = cast.make_pack("own", "es")
    source = current_version("own").source.replace("Worst pain possible", "The worst pain")
    assert not pack.fits(publish(actor=CONSOLE, source=source, name="2.yaml"))
