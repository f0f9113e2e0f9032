from datetime import date, timedelta

from django.utils import timezone

from epro.audit.actors import CONSOLE
from epro.responses.entry.doubtful_dates import Dated, doubtful_dates
from epro.studies.participants.status import change_status
from tests import cast


def test_each_doubt_about_a_date_has_its_grade_and_cause(db, django_assert_max_num_queries):
    study, today = cast.make_study("mtbq"), timezone.localdate()
    old = cast.make_participant(study, "OLD", start_date=date(2020, 1, 10), birth_date=date(1950, 1, 1))
    old = change_status(actor=CONSOLE, participant=old, status="died", on=date(2021, 6, 1), reason="Told by the GP")
    new = cast.make_participant(study, "NEW")
    baseline, month9 = old.visits.all()  # 10 January to 10 February, and 10 October to 10 November
    cases = [
        (Dated(old, date(2020, 1, 10), baseline), None),
        (Dated(old, date(2020, 1, 3), baseline), None),
        (Dated(old, date(2020, 3, 1), baseline), None),
        (Dated(old, date(1949, 1, 1), baseline), (True, "before OLD was born")),
        (Dated(old, date(2010, 1, 11), baseline), (True, "10 years before OLD started, on 10 January 2020")),
        (Dated(old, date(2021, 6, 2)), (True, "after OLD died, on 1 June 2021")),
        (Dated(old, date(2019, 6, 10)), (False, "7 months before OLD started")),
        (Dated(old, date(2020, 4, 1), baseline), (False, "51 days after the window of Baseline")),
        (Dated(old, date(2020, 10, 12), baseline, "mtbq"), (False, "and in that of Month 9")),
        (Dated(old, date(2020, 3, 1), month9), (False, "and nearer that of Baseline")),
        (Dated(new, today, new.visits.last(), "another"), (False, "which is not open yet")),
        (Dated(new, today - timedelta(days=1), new.visits.first()), None),
    ]
    with django_assert_max_num_queries(3):
        found = doubtful_dates([entry for entry, _ in cases])
    assert found.keys() == {at for at, (_, expected) in enumerate(cases) if expected}
    for at, doubt in found.items():
        must_ask, cause = cases[at][1]
        assert doubt.must_ask == must_ask
        assert cause in doubt.message
