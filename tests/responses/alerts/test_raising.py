import pytest

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.errors import Refused
from epro.jobs.queue import run_due
from epro.responses.alerts.reading import safety_help
from epro.responses.alerts.rules import remove_rule, save_rule
from epro.responses.entry.answering import AlreadySubmitted, save_answers, submit
from epro.responses.entry.corrections import correct_response, replace_draft
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import Alert
from epro.responses.results.scoring import score_responses
from epro.studies.language.patient_texts import set_text
from epro.studies.models import Study, Text
from epro.studies.setup.lifecycle import change_state
from epro.studies.setup.readiness import gaps
from tests import cast


def scoring(total):
    """Answers with this total, and none of it from item 9."""
    return {f"q{n}": min(max(total - 3 * (n - 1), 0), 3) for n in range(1, 9)} | {"q9": 0}


def add_rule(study, when, *, safety=False, instrument="phq9"):
    return save_rule(actor=CONSOLE, study=study, instrument=instrument, title="Own", when=when, safety=safety)


def raised():
    return [(each.response.visit.key, each.condition) for each in Alert.objects.order_by("pk")]


def test_a_safety_alert_comes_with_the_answer_and_outlives_its_change(participant):
    response = cast.start(participant, "phq9")
    save_answers(actor=participant.actor, response=response, answers={"q1": 3, "q9": 0})
    assert safety_help(response) is None
    for code in (1, 0, 2, 0):
        save_answers(actor=participant.actor, response=response, answers={"q9": code})
        assert safety_help(response).body == "Ring the North crisis line."
    alert = Alert.objects.open().get()
    assert (alert.safety, alert.facts[0]["value"]) == (True, 1)
    assert Event.objects.filter(action="alert.raised").count() == 1


def test_submitting_and_scoring_twice_raise_each_alert_once(participant):
    response = cast.complete(participant, "phq9", scoring(18) | {"q9": 2})
    with pytest.raises(AlreadySubmitted):
        submit(actor=participant.actor, response=response)
    score_responses({response.pk})
    assert raised() == [("baseline", "q9 >= 1"), ("baseline", "total >= 20")]


def test_a_total_of_19_raises_nothing(participant):
    cast.complete(participant, "phq9", scoring(19))
    assert raised() == []


@pytest.mark.parametrize("way", ["paper", "correction", "replacement"])
def test_staff_entry_raises_a_safety_alert_with_no_worker(participant, way):
    given = {"answers": {"q9": 3}, "completed_on": participant.today()}
    if way == "paper":
        sheet = Sheet(visit_id=participant.visits.first().pk, instrument="phq9", **given)
        enter_sheets(actor=CONSOLE, study=participant.study, sheets=[sheet], reason="Paper")
    elif way == "correction":
        correct_response(actor=CONSOLE, response=cast.complete(participant, "phq9", scoring(0)), reason="Slip", **given)
    else:
        replace_draft(actor=CONSOLE, response=cast.start(participant, "phq9"), reason="Paper", **given)
    assert raised() == [("baseline", "q9 >= 1")]


def test_a_safety_rule_on_a_score_does_not_wait_for_submission(study, participant):
    add_rule(study, "total < 30 and band(total) != 'minimal'", safety=True)
    response = cast.start(participant, "phq9")
    save_answers(actor=participant.actor, response=response, answers={"q1": 3, "q2": 3})
    assert raised() == []
    save_answers(actor=participant.actor, response=response, answers=scoring(6))
    assert Alert.objects.get().safety


def test_change_is_from_the_baseline_or_the_visit_before(study, participant):
    for occasion in ("baseline", "previous"):
        add_rule(study, f"total - {occasion}(total) >= 5")
    for timepoint, total in (("baseline", 4), ("second", 8), ("third", 12)):
        cast.complete(participant, "phq9", scoring(total), timepoint)
    assert raised() == [("third", "total - baseline(total) >= 5")]


def test_correcting_a_baseline_can_reveal_a_change(study, participant):
    add_rule(study, "total - baseline(total) >= 5")
    baseline = cast.complete(participant, "phq9", scoring(9))
    cast.complete(participant, "phq9", scoring(10), "second")
    assert raised() == []
    correct_response(actor=CONSOLE, response=baseline, answers=scoring(5), reason="Slip")
    run_due()
    assert [fact["value"] for fact in Alert.objects.get(response__visit__timepoint__key="second").facts] == [10, 5]


def test_a_rule_is_its_own_studys_and_its_removal_closes_nothing(study, participant):
    rule = add_rule(study, "q1 = 3")
    other = cast.make_study("mtsm", companions=True)
    for each in (participant, cast.make_participant(other)):
        cast.complete(each, "phq9", scoring(3))
    remove_rule(actor=CONSOLE, study=study, pk=rule.pk)
    assert Alert.objects.open().get().participant == participant


def test_the_mtsm_template_says_what_it_needs(db):
    study = cast.make_study("mtsm", companions=True, live=False, synthetic=False)
    study.texts.all().delete()
    study.sites.update(alert_recipient=None, alert_deputy=None)
    with pytest.raises(Refused, match=r"help text of North.*recipient at North.*deputy at North"):
        change_state(actor=CONSOLE, study=study, state=Study.State.LIVE, accept_stand_in=True)
    cast.cover_alerts(study)
    (gap,) = [gap.text for gap in gaps(study) if gap.blocks]
    assert "cannot go live until PHQ-9 has a wording pack or is taken out of the grid" in gap


def test_a_live_study_cannot_gain_a_safety_rule_that_nobody_covers(db):
    study = cast.make_study("tsqm")
    with pytest.raises(Refused, match="help text of North"):
        add_rule(study, "q5 = 1", safety=True, instrument="tsqm")
    assert not study.alert_rules.exists()


def test_a_patient_is_given_help_even_if_the_site_has_lost_its_text(alert):
    site = alert.participant.site
    set_text(actor=CONSOLE, study=site.study, site=site, kind=Text.Kind.URGENT_HELP, language="en", body="")
    assert "emergency number" in safety_help(alert.response).body
