"""Studies whose figures can be worked out by hand."""

from datetime import timedelta

from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.jobs.queue import run_due
from epro.reports.validation.actions import order_report
from epro.reports.validation.plans import Options
from epro.responses.entry.sheets import Sheet, enter_sheets
from epro.responses.results.external_measures import record_external
from epro.studies.staff.access import access_to
from instruments.psychometrics.report import Report
from tests import cast
from tests.reports.groups import mtbq

# Scores are 2.5 times these: a mean of 17.5 at baseline. The last two participants are at the south site.
TOTALS = (0, 2, 4, 6, 8, 10, 12, 14)


def enter(study, instrument, answers_by_visit):
    sheets = [
        Sheet(visit_id=visit.pk, instrument=instrument, answers=answers, completed_on=visit.due_on)
        for visit, answers in answers_by_visit.items()
    ]
    enter_sheets(actor=CONSOLE, study=study, sheets=sheets, reason="A test")
    run_due()


def enrolled(study, code, **fields):
    """Their visits, all of which are past."""
    person = cast.make_participant(study, code, start_date=timezone.localdate() - timedelta(days=400), **fields)
    return list(person.visits.order_by("due_on"))


def burden_study():
    """EQ-5D falls as burden rises."""
    study, answers, measured = cast.make_study("mtbq", sites=(cast.NORTH, cast.SOUTH)), {}, {}
    for number, total in enumerate(TOTALS):
        site, sex = "south" if number > 5 else "north", ("Female", "Male")[number % 2]
        first, second = enrolled(study, f"B-{number}", site=site, name="Zqforename Name", attributes={"sex": sex})
        answers |= {first: mtbq(total), second: mtbq(total + number % 3)}
        measured[first.pk] = {"eq5d": 1 - total**2 / 200}
    enter(study, "mtbq", answers)
    record_external(actor=CONSOLE, study=study, labels={"eq5d": "=EQ-5D <b>"}, values=measured, reason="A test")
    return study


def access_of(study, name="analyst", **fields):
    return access_to(cast.make_user(name, study, "analyst", **fields).actor, study)


def made(access, instrument, **choices):
    order = order_report(access=access, plan=Options(access, instrument).usual().model_copy(update=choices))
    run_due()
    order.refresh_from_db()
    return order


def report_of(access, instrument, **choices):
    order = made(access, instrument, **choices)
    assert order.problem == ""
    return Report.from_data(order.content)
