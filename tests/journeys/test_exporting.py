import zipfile

from playwright.sync_api import expect

from tests import cast
from tests.exchange.exports.awkward import study_of
from tests.journeys.staff import sign_in


def test_a_coordinator_exports_a_study_blinded(desktop, worker, axe, screenshot):
    # Given a study with a response
    page, study = desktop, cast.make_study("ppmq")
    cast.complete(cast.make_participant(study, "001017", arm="usual"), "ppmq", {}, scored=False)
    coordinator = cast.make_user("coordinator", study, "coordinator")
    page.goto("/studies/ppmq/")
    sign_in(page, coordinator.email)

    # When they ask for CSV without the arms
    page.get_by_role("link", name="Export").click()
    page.get_by_label("Leave out the arms").check()
    axe(page)
    screenshot(page, "export", full_page=True, scale="css")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Make the export").click()

    # Then the file becomes ready, and holds the response
    expect(page.get_by_text("Your file is ready.")).to_be_visible()
    page.wait_for_load_state()
    axe(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    table = zipfile.ZipFile(download.value.path()).read("ppmq.csv")
    assert b"\n001017,baseline,north,1," in table
    assert b"usual" not in table


def test_a_coordinator_is_told_what_sdtm_lacks_and_maps_it(desktop, axe):
    # Given a study that records sex in its own words
    page, attributes = desktop, [{"key": "sex", "label": "Sexo", "choices": ["Mujer", "Hombre"]}]
    study = study_of(key="mtbq", attributes=attributes)
    cast.make_participant(study, attributes={"sex": "Mujer"})
    coordinator = cast.make_user("coordinator", study, "coordinator")
    page.goto("/studies/mtbq/export/")
    sign_in(page, coordinator.email)

    # When they ask for SDTM, they are told what has no term
    page.get_by_label("CDISC SDTM").check()
    page.get_by_role("button", name="Make the export").click()
    expect(page.get_by_text("has values with no term: “Mujer” (1)")).to_be_visible()

    # And when they map it, it is no longer lacking
    page.goto("/studies/mtbq/export/")
    page.get_by_role("link", name="SDTM mapping").click()
    page.get_by_label("“Mujer” (1 participant)").select_option("Female (F)")
    page.get_by_label("Country of North").select_option("Spain (ESP)")
    axe(page)
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Save the mapping").click()
    expect(page.get_by_text("The mapping is saved.")).to_be_visible()
    expect(page.get_by_text("SEX is U")).to_have_count(0)
    expect(page.get_by_label("Country of North")).to_have_value("ESP")
