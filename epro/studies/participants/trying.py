"""Test participants, with whom staff try a study. They count for nothing, so theirs are the only rows ever deleted."""

from collections import Counter
from collections.abc import Collection
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import ForeignObjectRel, QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.models import Event
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.models import Arm, Contact, Participant, Site, Study, Timepoint, Visit
from epro.studies.participants.enrolment import check_enrolling, check_placing, held, split_attributes
from epro.studies.participants.search import reindex
from epro.studies.schedule.rescheduling import replan
from epro.studies.schedule.windows import planned_visits, timepoints_of
from epro.studies.staff.access import Access, Permission, require
from epro.studies.staff.editing import begin_participant_edit

ADDED = "test.added"
MOST_TESTS = 20
BIRTH_DATE = date(1960, 1, 1)
_DESIGN_CHANGED = "The study's design was changed."


def tests_of(study: Study) -> QuerySet[Participant]:
    return Participant.everyone.filter(study=study, is_test=True).order_by("pk")


@transaction.atomic
def add_test(*, actor: Actor, study: Study, site: Site | None = None, arm: Arm | None = None) -> Participant:
    """Adds a test participant who starts today, with every detail made up so that nothing is held back."""
    study = held(study)
    access = require(actor, Permission.COORDINATE, study)
    check_enrolling(study)
    if not (site := site or access.sites().first()):
        raise Refused("Add a site first: a test participant belongs to one, like any other.")
    check_placing(access, site, arm)
    if tests_of(study).count() >= MOST_TESTS:
        raise Refused(f"A study can have {MOST_TESTS} test participants at a time. Clear some away first.")
    attributes = list(study.attributes.all())
    made_up = {each.key: each.choices[0] if each.choices else "Example" for each in attributes}
    plain, private = split_attributes(made_up, {each.key: each.identifying for each in attributes})
    # Counted in the trail, so that the code of one that was cleared away is not used again.
    number = Event.objects.filter(chain=study.place.chain, action=ADDED).count() + 1
    test = Participant.everyone.create(
        study=study,
        is_test=True,
        code=f"TEST-{number}",
        site=site,
        arm=arm or _least_tried_arm(study),
        start_date=timezone.localdate(timezone=ZoneInfo(site.time_zone)),
        attributes=plain,
    )
    contact = {"name": f"Test participant {number}", "email": f"test-{number}@example.org", "birth_date": BIRTH_DATE}
    Contact.objects.create(participant=test, attributes=private, **contact)
    reindex(test)
    Visit.objects.bulk_create(planned_visits(test, timepoints_of(study)))
    facts = {"code": test.code, "site": site.key}
    record(actor, Entry(ADDED, study, test, new=facts), Entry(ADDED, test, test, new=facts))
    return test


def _least_tried_arm(study: Study) -> Arm | None:
    """Each new test gets the next arm in turn. The randomisation is never drawn from."""
    tried = Counter(tests_of(study).values_list("arm", flat=True))
    return min(study.arms.all(), key=lambda arm: tried[arm.pk], default=None)


@transaction.atomic
def bring_forward(*, actor: Actor, visit: Visit) -> None:
    """Opens a test participant's visit today, with a window of the same length. Doing so twice is harmless."""
    test, visit = _begin(actor, visit)
    today = test.today()
    if visit.due_on > today:
        old = {"visit": visit.key, "due_on": visit.due_on, "closes_on": visit.closes_on}
        window = {"due_on": today, "closes_on": today + timedelta((visit.closes_on - visit.due_on).days)}
        Visit.objects.filter(pk=visit.pk).update(moved=True, **window)
        record(actor, Entry("visit.brought_forward", test, visit, old, {"visit": visit.key, **window}))


@transaction.atomic
def try_again(*, actor: Actor, visit: Visit) -> None:
    """Deletes what a test participant gave at a visit, and opens it afresh with the study's present forms."""
    test, visit = _begin(actor, visit)
    record(actor, Entry("visit.emptied", test, visit, new={"visit": visit.key}))
    _delete_dependants(Visit, [visit.pk])
    today, length = test.today(), visit.closes_on - visit.due_on
    # Moved no further than it must be, since results are in the order of their visits' dates.
    due_on = min(visit.due_on, today)
    window = {"due_on": due_on, "closes_on": max(due_on + length, today)}
    moved = visit.moved or window != {"due_on": visit.due_on, "closes_on": visit.closes_on}
    afresh = {"state": Visit.State.PENDING, "missed_reason": "", "not_done": {}}
    Visit.objects.filter(pk=visit.pk).update(moved=moved, **window, **afresh)


def _begin(actor: Actor, visit: Visit) -> tuple[Participant, Visit]:
    test = begin_participant_edit(actor, visit.participant)
    if not test.is_test:
        raise Refused(f"{test.code} is a real participant. This is for test participants alone.")
    if not (fresh := test.visits.filter(pk=visit.pk).first()):
        raise Refused("The visit has been removed from the schedule.")
    return test, fresh


@transaction.atomic
def clear_tests(*, actor: Actor, study: Study, participant_ids: Collection[int]) -> int:
    """Deletes these test participants with all that is theirs but the trail, and returns how many there were."""
    access = require(actor, Permission.COORDINATE, held(study))
    return _clear(access, access.tests().filter(pk__in=participant_ids))


def _clear(access: Access, tests: QuerySet[Participant], reason: str = "") -> int:
    found = _locked(tests)
    record(
        access.actor, *(Entry("test.cleared", access.study, each, {"code": each.code}, {}, reason) for each in found)
    )
    _delete(Participant, [each.pk for each in found])
    return len(found)


def make_way(actor: Actor, removed: Timepoint | Arm | Site) -> None:
    """Takes the test participants out of what is being removed from a study's design, within that edit."""
    access = require(actor, Permission.SET_UP, removed.study)
    tests = tests_of(access.study)
    if isinstance(removed, Site):
        _clear(access, tests.filter(site=removed), _DESIGN_CHANGED)
    elif isinstance(removed, Arm):
        moved, other = _locked(tests.filter(arm=removed)), access.study.arms.exclude(pk=removed.pk).first()
        tests.filter(arm=removed).update(arm=other)
        change = ({"arm": removed.key}, {"arm": other.key if other else None})
        record(actor, *(Entry("arm.changed", each, each, *change, _DESIGN_CHANGED) for each in moved))
        replan(actor=actor, participants=moved, reason=_DESIGN_CHANGED)
    else:
        visits = list(removed.visits.filter(participant__in=_locked(tests)).select_related("participant"))
        gone = (
            Entry("visit.removed", each.participant, each, {"visit": each.key}, {}, _DESIGN_CHANGED) for each in visits
        )
        record(actor, *gone)
        _delete(Visit, [each.pk for each in visits])


def _locked(tests: QuerySet[Participant]) -> list[Participant]:
    return list(tests.filter(is_test=True).select_for_update().order_by("pk"))


def _delete(model: Any, ids: list[int]) -> None:
    if ids:
        _delete_dependants(model, ids)
        model._base_manager.filter(pk__in=ids).delete()


def _delete_dependants(model: Any, ids: list[int]) -> None:
    """Deletes whatever refers to these rows. Most of it belongs to apps that this one may not import."""
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, ForeignObjectRel):
            referrer = relation.field.model
            rows = referrer._base_manager.filter(**{f"{relation.field.name}__in": ids})
            _delete(referrer, list(rows.values_list("pk", flat=True)))
