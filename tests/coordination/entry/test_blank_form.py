import pytest
from django.urls import reverse

from epro.audit.models import Event
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.skips import instructions
from instruments import library
from instruments.loader import load_text
from tests.coordination.entry.typist import visit_url
from tests.portal import every_type
from tests.reports.reading import pdf_pages


def skips(instrument, parts=()):
    return instructions(Layout(instrument, parts, {}, follow_up=False))


def test_a_participants_form_has_their_code_medication_and_the_skip(signed_in, staff, participant):
    pages = pdf_pages(signed_in(staff.coordinator).get(visit_url(participant, "tsqm", "visit_form")).content)

    assert all("P-001 · Baseline" in page for page in pages)
    assert "Examplamide" in pages[0]
    assert "If you answered “No”, go to question 9." in " ".join(pages)
    assert Event.objects.filter(action="form.printed", participant_id=participant.pk).count() == 1


def test_an_instruments_form_has_only_the_chosen_parts(signed_in, staff):
    client, url = signed_in(staff.analyst), reverse("coordination:blank_form", args=["mtsm"])
    text = " ".join(pdf_pages(client.get(url, {"paper": "letter", "parts": "importance"}).content))

    assert "1. How much does it matter to you that all of the pain goes?" in text
    assert "exp_a" not in text
    assert "Tick at least one part" in client.get(url, {"paper": "a4"}).text


def test_a_chain_of_rules_is_put_in_words():
    found = skips(load_text(every_type.SOURCE, "every_type.yaml"))

    assert found.after == {
        "pain": "If you answered “No”, go to question 3.",
        "smokes": "If you answered “No”, you have finished.",
    }
    assert found.before == {
        "worst": "Answer question 3 only if you ticked “Head” in question 2. Otherwise, go to question 4."
    }


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("weight > 80", "your answer to question 5 is more than “80 kg”"),
        ("pain = 1 and smokes != 0", "you answered “Yes” to question 1 and you answered “Yes” to question 8"),
    ],
)
def test_any_other_rule_names_questions_by_number(rule, words):
    instrument = load_text(every_type.SOURCE.replace("smokes = 1", rule), "every_type.yaml")
    assert skips(instrument).before["daily"] == f"Answer question 9 only if {words}. Otherwise, you have finished."


def test_a_module_given_alone_is_numbered_from_one():
    assert skips(library.load("ptss"), ["route"]).before["q25"].startswith("Answer questions 2 and 3 only if")


def test_a_rule_on_the_highest_of_several_answers_reads_as_any_of_them():
    assert list(skips(library.load("phq9")).before.values()) == [
        "Answer question 10 only if you answered “Several days”, “More than half the days” or “Nearly every day” "
        "to any of questions 1 to 9. Otherwise, you have finished."
    ]
