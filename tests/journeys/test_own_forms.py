"""A knee registry's three forms: built with no YAML, tried, taken live and amended, beside a second study."""

from playwright.sync_api import expect

from epro.audit.actors import CONSOLE
from epro.responses.models import Response
from epro.studies.amending.publishing import publish_form
from epro.studies.participants.links import link_path
from epro.studies.setup.study_versions import version_for
from tests import cast
from tests.journeys import patient
from tests.journeys.builder import click, field, pick, saved, start_blank, type_lines
from tests.journeys.patient import press
from tests.journeys.staff import sign_in

SCHEDULE = {
    "timepoints": [
        {"key": "enrolment", "name": "Enrolment", "gives": []},
        {"key": "week6", "name": "6 weeks", "offset": 42, "gives": []},
    ]
}
OTHERS = "format: 1\nkey: satisfaction\ntitle: Satisfaction\nitems: [{id: hip, type: text, text: And your hip?}]\n"
REWORDED = "How satisfied are you with your new knee?"


def follow(page, name):
    press(page, page.get_by_role("link", name=name).first)


def publish(page, button="Publish"):
    saved(page)
    follow(page, "Publish")
    press(page, button)


def build_the_forms(page, study):
    start_blank(page, study, "Demographics")
    page.keyboard.insert_text("Are you in work?")
    publish(page)

    start_blank(page, study, "Satisfaction")
    pick(page, "Answers", "Very dissatisfied")
    field(page, "Question").focus()
    type_lines(page, "How satisfied are you with your knee?", "How satisfied are you with your care?")
    page.keyboard.insert_text("How satisfied are you with your return to your job?")
    click(page, "Ask this only if")
    pick(page, "What to look at", "Are you in work?")
    pick(page, "Answer", "Yes")
    publish(page)

    start_blank(page, study, "Complications")
    page.keyboard.insert_text("Was the wound infected?")
    publish(page)


def schedule_them(page):
    for timepoint, titles in (("Enrolment", ["Demographics"]), ("6 weeks", ["Satisfaction", "Complications"])):
        page.goto("/studies/knee/setup/")
        follow(page, f"Instruments at {timepoint}")
        for title in titles:
            page.locator("summary", has_text=title).first.click()
            page.get_by_label(f"{title}, All of it, Everyone").check()
        if "Complications" in titles:
            page.get_by_text("Is Complications completed by staff?").click()
            page.locator("[name='complications:by']").select_option("clinician")
        press(page, "Save")


def test_a_registrys_forms_are_built_tried_and_amended(desktop, phone):
    # Given a draft study, and another that has a form with the key that this one's will get
    study, other = (cast.make_study(SCHEDULE, key=key, live=False) for key in ("knee", "hip"))
    publish_form(actor=CONSOLE, study=other, source=OTHERS)
    coordinator, surgeon = (cast.make_user(role, study, role) for role in ("coordinator", "clinician"))
    desktop.goto("/")
    sign_in(desktop, coordinator.email)

    # When its coordinator builds three forms and schedules them
    build_the_forms(desktop, study)
    schedule_them(desktop)
    [work] = version_for(study.pk, "demographics").instrument.questions.values()
    knee, care, job = version_for(study.pk, "satisfaction").instrument.questions
    yes, no = (next(each.code for each in work.options if each.label == label) for label in ("Yes", "No"))

    # Then a test participant who is in work is asked all three questions, and never the surgeon's
    press(desktop, "Add a test participant")
    link = desktop.get_by_role("link", name="Answer as the patient").get_attribute("href")
    patient.complete(phone, link, {work.id: yes})
    desktop.reload()
    press(desktop, desktop.get_by_role("button", name="Bring forward").first)
    assert patient.complete(phone, link, {knee: 4, care: 4, job: 4}) == [knee, care, job]
    phone.goto(link)
    expect(phone.get_by_text("Complications")).to_have_count(0)

    # When the study goes live, and a question is then amended
    desktop.goto("/studies/knee/setup/")
    follow(desktop, "Go live")
    press(desktop, "Go live")
    desktop.goto("/studies/knee/questionnaires/")
    press(desktop, "Edit Satisfaction")
    click(desktop, "with your knee?")
    field(desktop, "Question").fill(REWORDED)
    publish(desktop, "Add to the next amendment")
    follow(desktop, "Review and issue")
    desktop.get_by_label("Reason").fill("Patients answered for the other knee.")
    press(desktop, "Issue the amendment")

    # Then a real patient who is not in work gets the new words, and two questions
    study.refresh_from_db()
    person = cast.make_participant(study, "KN-0042")
    patient.complete(phone, link_path(person), {work.id: no})
    person.visits.update(due_on=person.today())
    patient.start(phone, link_path(person))
    expect(phone.get_by_text(REWORDED).first).to_be_visible()
    assert patient.answer(phone, {knee: 5, care: 3}) == [knee, care]
    patient.send(phone)

    # And their visit is complete while the surgeon's form still waits, and the other study is as it was
    assert person.visits.get(timepoint__key="week6").state == "complete"
    assert Response.objects.get(participant=person, instrument="satisfaction").version.number == 2
    phone.goto("/studies/knee/staff-forms/")
    sign_in(phone, surgeon.email)
    expect(phone.get_by_role("button", name="6 weeks, KN-0042")).to_be_visible()
    theirs = version_for(other.pk, "satisfaction")
    assert (theirs.number, list(theirs.instrument.questions)) == (1, ["hip"])
