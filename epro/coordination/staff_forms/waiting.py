"""The staff forms that have fallen due and are not complete."""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import or_

from django.db.models import Exists, OuterRef, Q, QuerySet

from epro.coordination.staff_forms.presenters import StaffForm, shows_arm
from epro.coordination.worklist.filters import PER_PAGE, Page, SiteFilter
from epro.responses.entry.agenda import questionnaires_at
from epro.responses.models import Response
from epro.studies.models import Assignment, Study, Visit
from epro.studies.schedule.local_dates import dates_now, local_today
from epro.studies.schedule.staff_forms import for_patients, giving, staff_assignments, still_wanted
from epro.studies.setup.study_versions import version_for, versions_for
from epro.studies.staff.access import Access, Permission

MOST_COUNTED = 500
Waiting = dict[str, QuerySet[Visit]]
"""The visits at which each form waits, by instrument."""


def visible_assignments(access: Access) -> list[Assignment]:
    """A coordinator sees every role's forms, to chase them. A clinician sees theirs, but none that tells an arm."""
    given = staff_assignments(access.study)
    if access.can(Permission.COORDINATE):
        return given
    own = [each for each in given if each.completed_by == access.role]
    if access.sees_arms:
        return own
    by_arm = {(each.timepoint_id, each.instrument) for each in own if each.arm_id}
    return [
        each
        for each in own
        if (each.timepoint_id, each.instrument) not in by_arm
        and not shows_arm(version_for(access.study.pk, each.instrument).instrument)
    ]


def waiting(access: Access, assignments: list[Assignment]) -> Waiting:
    study, by_form = access.study, defaultdict(list)
    for each in assignments if study.state != Study.State.CLOSED else ():
        by_form[each.instrument].append(each)
    due = access.visits().filter(due_on__lte=dates_now()[1]).filter(due_on__lte=local_today())
    if study.state == Study.State.DRAFT:
        due = due.filter(participant__is_test=True)
    # A patient who misses their questionnaires leaves the staff form standing.
    patients = for_patients(study, Visit.objects.filter(pk=OuterRef("pk")))
    due = due.filter(~Q(state=Visit.State.MISSED) | Q(Exists(patients)))
    return {
        key: due.filter(
            reduce(or_, map(giving, given)),
            still_wanted({each.timepoint_id for each in given}),
            ~Exists(Response.objects.submitted().filter(visit=OuterRef("pk"), instrument=key)),
            ~Q(not_done__has_key=key),
        )
        for key, given in by_form.items()
    }


def narrowed(forms: Waiting, filters: SiteFilter, *, overdue: bool) -> Waiting:
    closed = Q(closes_on__lt=local_today())
    return {
        key: filters.narrow(rows.filter(closed if overdue else ~closed), "participant__") for key, rows in forms.items()
    }


def count(forms: Waiting) -> int:
    """It stops counting a form soon after `MOST_COUNTED`."""
    return sum(rows.order_by().values("pk")[: MOST_COUNTED + 1].count() for rows in forms.values())


def own_count(access: Access) -> int | None:
    """How many wait for this member of staff's role, or None if they have no staff forms to see."""
    if not access.can(Permission.IDENTIFY) or not (given := visible_assignments(access)):
        return None
    if access.study.locked_at:  # they stay listed, but nobody can complete them
        return 0
    return count(waiting(access, [each for each in given if each.completed_by == access.role]))


def whole_count(access: Access) -> int | None:
    """How many wait for any role that this member of staff can see, or None if there are no staff forms."""
    return count(waiting(access, given)) if (given := visible_assignments(access)) else None


def page_of(access: Access, forms: Waiting, number: int) -> Page[StaffForm]:
    """The soonest to close, or the longest overdue, come first."""
    end = number * PER_PAGE
    places = sorted(
        (closes_on, pk, key)
        for key, rows in forms.items()
        for closes_on, pk in rows.order_by("closes_on", "pk").values_list("closes_on", "pk")[: end + 1]
    )
    shown = [(pk, key) for _, pk, key in places[end - PER_PAGE : end]]
    return Page(list(_loaded(access, shown)), number, len(places) > end)


def _loaded(access: Access, shown: list[tuple[int, str]]) -> Iterator[StaffForm]:
    rows = Visit.objects.select_related("participant__site", "participant__contact")
    visits = rows.prefetch_related("timepoint__assignments").in_bulk([pk for pk, _ in shown])
    responses = list(Response.objects.filter(visit__in=visits).with_definition().select_related("entered_by"))
    versions = versions_for(access.study.pk)
    for pk, key in shown:
        visits[pk].participant.study = access.study
        for each in questionnaires_at(visits[pk], responses, versions):
            if each.version.key == key:
                yield StaffForm(access, each)
