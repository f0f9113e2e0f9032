"""A study changes its attention rules in the browser."""

import html

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.utils.html import strip_tags

from epro.audit.actors import CONSOLE
from epro.audit.models import Event
from epro.catalogue.versions import publish
from epro.errors import Locked, Refused
from epro.jobs.mail.models import Mail
from epro.jobs.queue import run_due
from epro.operations.locks import lock_study
from epro.responses.models import CaseloadEntry
from epro.responses.timeline.rules import Rulebook
from epro.responses.timeline.study_rules import set_attention_rule
from epro.studies.setup.grid import set_diaries
from epro.studies.setup.readiness import gaps
from instruments import library
from instruments.attention import Level
from instruments.attention_texts import rule_text
from tests import cast

EFFECTIVENESS = "attention/tsqm/effectiveness"
OWN = """\
format: 1
key: own
title: Own
items:
  - {id: "/pain now", label: Pain, type: rating, text: How bad?, min: 0, max: 10}
  - {id: steps, label: Steps, type: number, text: How many?}
scores:
  total: {title: Trouble, sum: ["/pain now"], better: lower}
"""


@pytest.fixture
def page(signed_in):
    def page(study, path="attention"):
        reply = signed_in(cast.make_user("coordinator", study, "coordinator")).get(
            f"/studies/{study.key}/setup/{path}/"
        )
        assert reply.status_code == 200
        reply.words = " ".join(html.unescape(strip_tags(reply.text)).split())
        return reply

    return page


@pytest.fixture
def own(db):
    publish(actor=CONSOLE, source=OWN, name="own.yaml")
    return cast.make_study({"timepoints": [{"key": "baseline", "name": "Baseline", "gives": [{"instrument": "own"}]}]})


def applying(study, key, name):
    return rule_text(Rulebook(study.pk).measures(library.load(key))[name])


def needs_attention(participant):
    return CaseloadEntry.objects.get(participant=participant, band="").need >= 1  # the least that a level weighs


def test_a_rule_applies_to_stored_responses_silently_and_is_put_back(study, participant, save, page):
    cast.complete(participant, "tsqm", cast.TSQM_MIXED)  # effectiveness is 66.67
    assert not needs_attention(participant)
    cast.make_user("coordinator", study, "coordinator")
    before = Mail.objects.count(), len(mail.outbox)

    assert save(study, EFFECTIVENESS, test="at_most", edge="66,7", least_change="10").status_code == 302
    assert needs_attention(participant)
    assert "66.7 or less is concerning. A change of 10 or more counts. The study’s own" in page(study).words
    run_due()
    assert (participant.alerts.count(), Mail.objects.count(), len(mail.outbox)) == (0, *before)

    save(study, EFFECTIVENESS, test="at_most", edge="66.6", least_change="10")
    assert not needs_attention(participant)
    save(study, EFFECTIVENESS, test="under", edge="70")
    assert needs_attention(participant)
    save(study, f"{EFFECTIVENESS}/put-back")
    assert not needs_attention(participant)

    events = Event.objects.filter(action__startswith="studyattentionrule").order_by("pk")
    assert [each.action.partition(".")[2] for each in events] == ["added", "changed", "changed", "removed"]
    assert "tsqm.effectiveness" in str(events[1].detail.values)


def test_the_list_marks_each_rule_and_folds_questions_that_have_none(db, page):
    shown, _, folded = (
        page(cast.make_study("mtsm", companions=True)).words.partition("PHQ-9")[2].partition("9 questions")
    )
    assert "15 or more is concerning. A change of 5 or more counts. The instrument’s: paper and ours" in shown
    assert shown.index("Depressive symptoms") < shown.index("q9")
    assert ("q8" in shown, "q8 No rule is set." in folded) == (False, True)


def test_the_form_is_filled_with_what_applies_and_offers_only_the_bad_end(study, page):
    reply = page(study, EFFECTIVENESS)
    form = reply.context["form"]
    assert [form[name].value() for name in ("test", "edge", "least_change")] == ["under", "40", None]
    assert [test for test, _ in form.fields["test"].choices] == ["", "at_most", "under"]
    assert "Left empty, a change of more than 19.59, the measurement error, counts." in reply.words
    assert "cannot switch it off" in reply.words
    assert page(study, "attention/tsqm/q5").context["form"]["answers"].value() == ["1", "2"]
    ppmq = page(cast.make_study("ppmq"), "attention/ppmq/total")
    assert (ppmq.context["form"]["least_change"].value(), "Left empty, no change counts." in ppmq.words) == ("15", True)


def test_answers_are_ticked_and_stored_as_their_codes(db, save):
    study = cast.make_study("mtbq")
    save(study, "attention/mtbq/q1", answers=["4", "3"], least_change="2")
    assert study.attention_rules.get().answers == [3, 4]
    expected = "“Very difficult” or “Extremely difficult” is concerning. A change of 2 or more counts."
    assert applying(study, "mtbq", "q1") == expected


def test_switching_off_leaves_only_measurement_error_and_touches_no_other_study(study, save, page):
    other = cast.make_study(key="other")
    assert "will still count: that cannot be switched off" in page(study, f"{EFFECTIVENESS}/off").words
    save(study, f"{EFFECTIVENESS}/off")
    save(study, "attention/tsqm/q5/off")
    assert applying(study, "tsqm", "effectiveness") == "A change of more than 19.59, its measurement error, counts."
    assert "q5 Switched off. The study’s own" in page(study).words
    assert applying(other, "tsqm", "effectiveness").startswith("Under 40")


def test_choosing_no_level_needs_no_emptying_of_its_number(study, save):
    save(study, EFFECTIVENESS, test="", edge="40", least_change="12,5")
    assert applying(study, "tsqm", "effectiveness") == "A change of 12.5 or more counts."


def test_bad_input_is_refused_in_a_coordinators_words(study, refused):
    for fields, why in [
        ({"test": "under"}, "Give a number"),
        ({"edge": "50"}, "Choose which side"),
        ({"test": "over", "edge": "50"}, "Select a valid choice"),
        *(({"test": "under", "edge": text}, "not a number") for text in ("nan", "inf", "1e999", "forty", "4,0,0")),
        ({"test": "under", "edge": "1e300"}, "too large"),
        ({"test": "under", "edge": "9" * 400}, "at most 40 characters"),
        ({"test": "under", "edge": "1,234"}, "could be 1.234 or 1234"),
        ({"test": "under", "edge": "0"}, "Under 0 would never hold, as “Effectiveness” runs from 0 to 100."),
        ({"test": "at_most", "edge": "100"}, "100 or less would always hold"),
        ({"least_change": "0"}, "must be above 0"),
        ({"least_change": "101"}, "no more than “Effectiveness” can move: 0 to 100."),
        ({"least_change": "1e-300"}, "at most 9 decimal places"),
    ]:
        assert why in refused(study, EFFECTIVENESS, **fields), fields
    assert "Every answer to “Bother from side effects”" in refused(study, "attention/tsqm/q5", answers=list("12345"))
    assert "Select a valid choice" in refused(study, "attention/tsqm/q5", answers=["6"])
    assert "Someone else changed" in refused(study, EFFECTIVENESS, revision=study.revision - 1)
    assert "no such rule of its own" in refused(study, f"{EFFECTIVENESS}/put-back")
    assert not study.attention_rules.exists()


def test_the_action_checks_for_itself(study, staff):
    sound = {"actor": CONSOLE, "study": study, "instrument": "tsqm", "measure": "effectiveness"}
    for changes, why in [
        ({"instrument": "ppmq"}, "does not give"),
        ({"measure": "nothing"}, "no score or question"),
        ({"level": Level("over", 50)}, "its good end"),
        ({"level": Level("under", float("nan"))}, "not a number"),
        ({"answers": [1]}, "no such answer"),
        ({"measure": "q5", "level": Level("under", 3)}, "cannot take this level"),
    ]:
        with pytest.raises(Refused, match=why):
            set_attention_rule(**sound | changes)
    with pytest.raises(PermissionDenied):
        set_attention_rule(**sound | {"actor": staff.clinician.actor})
    lock_study(actor=CONSOLE, study=study, reason="Analysis")
    with pytest.raises(Locked):
        set_attention_rule(**sound)
    assert not study.attention_rules.exists()


def test_any_id_has_a_form_and_a_level_gives_a_question_its_direction(own, page, save, refused):
    listing = page(own)
    assert "Trouble 7.5 or more is concerning. A change of 2 or more counts. Default" in listing.words
    pain = listing.context["sections"][0].folded[0].name
    save(own, f"attention/own/{pain}", test="at_least", edge="٧")
    assert "Pain /pain now 7 or more is concerning." in page(own).words

    assert "nothing says which that is for “Steps”" in refused(own, "attention/own/steps", least_change="500")
    save(own, "attention/own/steps", test="under", edge="1000", least_change="500")
    assert "Under 1000 is concerning. A change of 500 or more counts." in page(own).words


def test_a_rule_for_an_earlier_scale_is_said_not_to_apply(own, page, save):
    def advice():
        return [(gap.text, gap.blocks) for gap in gaps(own) if gap.section == "attention"]

    save(own, "attention/own/total", test="at_least", edge="6")
    assert not advice()
    publish(actor=CONSOLE, source=OWN.replace("max: 10", "max: 20"), name="own.yaml")
    words = page(own).words
    assert "15 or more is concerning. A change of 4 or more counts. Default The study’s own rule no longer" in words
    assert advice() == [("Set the attention rule for ‘Trouble’ in Own again: its scale has changed.", False)]

    save(own, "attention/own/total", test="at_least", edge="12")
    assert ("no longer applies" in page(own).words, advice()) == (False, [])


def test_a_rule_for_what_is_no_longer_asked_can_be_removed(study, page, save):
    set_diaries(actor=CONSOLE, study=study, instruments=["ppmq"], accept_stand_in=True)
    save(study, "attention/ppmq/total/off")
    set_diaries(actor=CONSOLE, study=study, instruments=[])
    assert "PPMQ: Total Remove" in page(study).words
    assert save(study, "attention/ppmq/total").status_code == 404
    save(study, "attention/ppmq/total/put-back")
    assert not study.attention_rules.exists()
