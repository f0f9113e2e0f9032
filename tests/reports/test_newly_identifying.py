from django.urls import reverse

from epro.audit.actors import CONSOLE
from epro.catalogue.versions import publish
from tests import cast
from tests.catalogue.marking import FIRST_NAMED, NAMED, REMARK, answered_before, found_in, once_marked


@once_marked
def test_the_summary_hides_from_an_analyst_what_was_later_marked_as_identifying(db, signed_in, later):
    person = answered_before(later).participant
    for role, shown in (("analyst", [REMARK]), ("clinician", [FIRST_NAMED, NAMED, REMARK])):
        client = signed_in(cast.make_user(role, person.study, role))
        page, text = (
            client.get(reverse(f"reports:{name}", args=[person.study.key, person.pk])).text
            for name in ("summary", "summary_text")
        )
        assert found_in(page) == shown
        assert found_in(text) == [each for each in shown if each != FIRST_NAMED]


def test_an_attention_rule_stops_quoting_an_answer_that_was_later_marked_as_identifying(db, signed_in):
    head = "format: 1\nkey: age\ntitle: Age\nitems: [{id: age, text: Age, type: number, min: 0, max: 120%s}]\n"
    publish(actor=CONSOLE, source=head % "" + "attention: [{of: age, over: 90}]", name="age.yaml")
    baseline = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "age"}]}
    person = cast.make_participant(cast.make_study({"key": "age", "timepoints": [baseline]}))
    cast.complete(person, "age", {"age": 107})
    analyst = signed_in(cast.make_user("analyst", person.study, "analyst"))
    url = reverse("reports:summary_text", args=[person.study.key, person.pk])
    assert "Age: high, 107" in analyst.get(url).text
    publish(actor=CONSOLE, source=head % ", identifying: true", name="age.yaml")
    assert "107" not in analyst.get(url).text.partition("<textarea")[2].partition("</textarea")[0]
