"""Every reader of a timeline agrees with a hand calculation, whatever the order of typing, importing and correcting."""

import itertools
from fractions import Fraction

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.corrections import correct_response
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.models import CaseloadEntry
from epro.studies.participants.links import link_path
from tests import cast
from tests.exchange.api.clients import Program
from tests.portal.tab import Tab
from tests.reports.made_up import GOOD_AND_BAD, VISITS, enrol, followed_up, q, study_of
from tests.reports.reading import attention, row

ERROR, CONCERNING, ALERTING = 19.6, 40, 30
_codes = itertools.count()
codes = st.integers(1, 7)
# For each visit: the right answer, the one that is first entered, and whether it is typed or imported.
entries = st.lists(st.tuples(codes, codes, st.booleans()), min_size=3, max_size=3)
# A visit's first turn enters it, and its second corrects it. A worker scores what is waiting at each None.
turns = st.permutations([0, 0, 1, 1, 2, 2, None, None])


def answers(code):
    return GOOD_AND_BAD["tsqm"][0] | q([1, 2, 3], code)


def effectiveness(code):
    return Fraction(3 * code - 3, 18) * 100


def enter_in_turns(person, entries, turns):
    visits, entered = list(person.visits.order_by("due_on")), {}
    for turn in turns:
        if turn is None:
            run_due()
            continue
        (right, first, is_typed), visit = entries[turn], visits[turn]
        if response := entered.get(turn):
            response.refresh_from_db()
            if (first, response.completed_on) != (right, visit.due_on):
                correction = {"answers": answers(right), "completed_on": visit.due_on}
                correct_response(actor=CONSOLE, response=response, reason="Misread", **correction)
        elif is_typed:
            entered[turn] = cast.complete(person, "tsqm", answers(first), visit.key, scored=False)
        else:
            sheet = Sheet(visit_id=visit.pk, instrument="tsqm", answers=answers(first), completed_on=visit.due_on)
            [entered[turn]], _ = enter_sheets(actor=CONSOLE, study=person.study, sheets=[sheet], reason="Imported")
    run_due()


def test_every_reader_agrees(clinician):
    study = study_of("tsqm", show_results=True)
    when = f"previous(effectiveness) - effectiveness >= {ALERTING}"
    save_rule(actor=CONSOLE, study=study, instrument="tsqm", title="Fell", when=when, safety=False)
    program = Program(cast.make_user("analyst", study, "analyst"), study)

    @settings(derandomize=True, max_examples=20, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    @given(entries, turns)
    def agree(entries, turns):
        person, right = enrol(study, f"P{next(_codes)}"), [each[0] for each in entries]
        enter_in_turns(person, entries, turns)
        scores = first, previous, latest = [effectiveness(code) for code in right]
        is_worse = max(first, previous) - latest > ERROR
        is_flagged = is_worse or latest < CONCERNING

        [timeline] = program.get(f"/participants/{person.pk}/timelines").json()["timelines"]
        changes = timeline["changes"]["effectiveness"]
        assert [each["visit"] for each in timeline["results"]] == list(VISITS)
        for name, before in (("from_first", first), ("from_previous", previous)):
            assert abs(changes[name]["amount"] - (latest - before)) < 1e-6
        assert [each["worsened"] for each in timeline["attention"]] == [is_worse] * is_flagged

        html, listed = clinician.summary(person), clinician.row(person, q=person.code)
        assert [cell.removeprefix("! ") for cell in row(html, "Effectiveness")[:3]] == [
            f"{float(s):.1f}" for s in scores
        ]
        assert ("Effectiveness:" in attention(html)) == ("Needs attention" in listed) == is_flagged
        assert ("worse by" in attention(html)) == ("worse by" in listed) == is_worse

        told = Tab(f"{link_path(person)}results/").text
        assert ("It has got worse" in told) == (previous - latest > ERROR)
        assert ("It has got better" in told) == (latest - previous > ERROR)

        # An alert that a mistyped answer raised stays open, so there may be more than these.
        falls = {
            key for key, (a, b) in zip([*VISITS][1:], itertools.pairwise(scores), strict=True) if a - b >= ALERTING
        }
        assert falls <= {alert.response.visit.key for alert in person.alerts.all()} <= {"week4", "week8"}

        in_order = followed_up(study, f"P{next(_codes)}", "tsqm", *map(answers, right))
        assert place_of(person) == place_of(in_order)

    agree()


def place_of(person):
    return list(CaseloadEntry.objects.filter(participant=person).values_list("band", "need", "answered_on"))
