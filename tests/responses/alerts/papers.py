"""Rules, and PHQ-9 papers with a given total."""

from datetime import date

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.responses.alerts.rules import save_rule
from epro.responses.entry.sheets import Sheet, enter_sheets

START = date(2020, 3, 1)


def answers(total):
    """None of the total comes from item 9, which has an alert of its own."""
    return {f"q{n}": min(max(total - 3 * (n - 1), 0), 3) for n in range(1, 9)} | {"q9": 0}


def watch(study, *conditions, instrument="phq9", safety=False):
    for when in conditions:
        save_rule(actor=CONSOLE, study=study, instrument=instrument, title="Worse", when=when, safety=safety)


def enter(person, totals, completed_on=date(2020, 3, 10)):
    """In one batch, in the order given."""
    visits = {visit.key: visit.pk for visit in person.visits.all()}
    sheets = [
        Sheet(visit_id=visits[key], instrument="phq9", answers=answers(total), completed_on=completed_on)
        for key, total in totals.items()
    ]
    responses, _ = enter_sheets(actor=CONSOLE, study=person.study, sheets=sheets, reason="Paper")
    run_due()
    return responses


def raised(person):
    return sorted((alert.response.visit.key, alert.condition) for alert in person.alerts.all())
