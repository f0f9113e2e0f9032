"""A pack goes from an administrator's spreadsheet to a patient who reads Arabic on a small phone."""

from playwright.sync_api import expect

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from epro.studies.participants.links import link_path
from instruments.wording_sheet import write_sheet
from tests import cast
from tests.journeys import patient

SOURCE = """
format: 1
key: pain
title: Pain
items:
  - {id: worst, type: rating, text: How bad is your pain?, min: 0, max: 10, min_label: No pain, max_label: The worst}
  - {id: health, type: vas, text: How is your health?, min_label: The worst, max_label: The best}
  - {id: days, type: number, text: On how many days this week?, min: 0, max: 7, whole: true, unit: days}
"""
ARABIC = {  # model-translated
    "patient_title": "الألم",
    "items.worst.text": "ما شدة ألمك؟",
    "items.worst.min_label": "لا ألم",
    "items.worst.max_label": "أشد ألم",
    "items.health.text": "كيف حال صحتك؟",
    "items.health.min_label": "الأسوأ",
    "items.health.max_label": "الأفضل",
    "items.days.text": "في كم يومًا من هذا الأسبوع؟",
    "items.days.unit": "أيام",
}


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def test_arabic_from_the_spreadsheet_to_the_thanks(site, settings, signed_in, desktop, phone, axe, screenshot):
    instrument = publish(actor=CONSOLE, source=SOURCE, name="pain.yaml").instrument
    study = cast.make_study({"timepoints": [{"key": "first", "name": "First", "gives": [{"instrument": "pain"}]}]})
    person = cast.make_participant(study, language="ar")
    session = signed_in(cast.make_user("administrator", is_administrator=True)).cookies[settings.SESSION_COOKIE_NAME]
    desktop.context.add_cookies([{"name": session.key, "value": session.value, "url": site.url}])
    desktop.goto("/instruments/pain/")
    patient.press(desktop, desktop.get_by_role("link", name="Add wording"))
    desktop.get_by_label("Language").select_option("ar")
    desktop.get_by_label("Name").fill("Arabic, first edition")
    desktop.get_by_label("The owner’s validated").check()
    for words in (ARABIC | {"items.days.unit": ""}, ARABIC):
        file = {"name": "ar.xlsx", "mimeType": "application/octet-stream", "buffer": write_sheet(instrument, words)}
        desktop.get_by_label("Completed spreadsheet").set_input_files(file)
        patient.press(desktop, "Upload and preview")
        axe(desktop)
    screenshot(desktop, "wording-preview", scale="css")
    patient.press(desktop, "Publish")

    phone.goto(link_path(person))
    axe(phone)
    patient.forward(phone)
    patient.forward(phone)
    expect(phone.get_by_role("alert").first).to_contain_text("لم تُجب عن هذا السؤال.")
    axe(phone)
    phone.set_viewport_size({"width": 900, "height": 740})  # wide enough for the points to stand in a row
    no_pain = phone.locator(".anchors > *", has_text="لا ألم")
    zero, ten = (phone.locator(f"[name=worst][value='{point}']") for point in (0, 10))
    assert abs(middle(no_pain) - middle(zero)) < abs(middle(no_pain) - middle(ten))
    assert middle(zero) > middle(ten)
    phone.set_viewport_size({"width": 360, "height": 740})
    phone.get_by_role("radio", name="لا ألم").check()
    patient.forward(phone)

    line = phone.locator(".vas")
    assert middle(phone.locator(".anchors > *", has_text="الأسوأ")) > middle(line)
    line.tap(position={"x": line.bounding_box()["width"] * 0.8, "y": 32})
    expect(phone.locator("[name=health]")).to_have_value("20")
    assert middle(phone.locator(".vas-mark")) > middle(line)
    axe(phone)
    patient.forward(phone)

    patient.give(phone, "days", "٩")
    patient.forward(phone)
    expect(phone.locator(".field-error")).to_contain_text("أدخل عددًا صحيحًا من 0 إلى 7.")
    axe(phone)
    patient.give(phone, "days", "٧")
    patient.forward(phone)
    axe(phone)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    patient.forward(phone)
    expect(phone.get_by_role("heading", level=1)).to_have_text("شكرًا لك")
    assert person.responses.get().answers == {"worst": 0, "health": 20, "days": 7}
