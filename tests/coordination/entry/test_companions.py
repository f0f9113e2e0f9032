from django.urls import reverse

from epro.responses.models import Alert, Response
from epro.studies.models import Role, Text
from tests import cast
from tests.coordination.entry.typist import response_url, typed, visit_url
from tests.portal import every_type
from tests.reports.reading import pdf_pages


def desk_for(signed_in, person):
    return signed_in(cast.make_user("coordinator", person.study, Role.COORDINATOR))


def test_a_correction_raises_a_safety_alert_and_the_form_carries_help(signed_in):
    design = {"key": "mood", "timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": "phq9"}]}]}
    person = cast.make_participant(cast.make_study(design, live=False, state="live"))
    desk = desk_for(signed_in, person)
    person.site.texts.update_or_create(
        study=person.study, kind=Text.Kind.URGENT_HELP, language="en", defaults={"body": "Ring 111 now."}
    )
    assert "Ring 111 now." in pdf_pages(desk.get(visit_url(person, "phq9", "visit_form")).content)[-1]
    response = cast.complete(person, "phq9", {"q9": 0})
    assert not Alert.objects.exists()

    cells = typed({"q9": 1}, response.completed_on, response.revision, reason="Misread")
    desk.post(response_url(response, "correct_response"), cells)

    assert Alert.objects.get().safety


def test_a_diary_entry_goes_in_once_and_can_be_corrected_from_the_record(signed_in):
    person = every_type.participant()
    desk = desk_for(signed_in, person)
    person.study.diaries.create(instrument="every_type")
    url = reverse("coordination:enter_diary", args=[person.study.key, person.pk, "every_type"])

    record = desk.post(url, typed({"pain": 0}, person.today()), follow=True).text
    assert "already has an entry" in desk.post(url, typed({"pain": 0}, person.today())).text

    entry = Response.objects.get(visit=None)
    correction = response_url(entry, "correct_response")
    assert correction in record
    page = desk.post(correction, typed({"pain": 1}, person.today(), entry.revision, reason="Misread"), follow=True)
    assert "No (0)" in page.text
    assert Response.objects.get().answers["pain"] == 1
