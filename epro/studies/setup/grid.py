"""What a study asks: the instruments at each timepoint, and the diaries."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Q

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Version
from epro.errors import Refused
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Study, Timepoint
from epro.studies.setup.changes import discard, editing, find
from epro.studies.setup.instruments_used import add_shown_attributes, pin_new_instruments
from epro.studies.setup.readiness import acknowledge_stand_ins, stand_ins
from epro.studies.setup.settling import require_settled
from epro.studies.setup.study_versions import version_for, versions_for
from epro.studies.setup.timepoints import changing_schedule


def given_at(timepoint: Timepoint) -> list[AssignmentDesign]:
    """What the timepoint gives, under the newest amendment."""
    return [
        AssignmentDesign.model_validate(
            {name: getattr(each, name) for name in ("instrument", "parts", "completed_by")}
            | {"arm": each.arm.key if each.arm else None}
        )
        for each in timepoint.assignments.filter(until=None).select_related("arm")
    ]


@transaction.atomic
def set_assignments(
    *,
    actor: Actor,
    study: Study,
    key: str,
    gives: Sequence[AssignmentDesign],
    accept_stand_in: bool = False,
    confirmed: bool = False,
    revision: int | None = None,
) -> None:
    """Replaces what the timepoint gives. Patients are asked in this order."""
    with (
        changing_schedule(actor, study, revision, confirmed=confirmed) as study,
        changing_instruments(actor, study, accept_stand_in=accept_stand_in),
    ):
        timepoint = find(study.timepoints.all(), key)
        before = given_at(timepoint)
        if before != list(gives):
            require_settled(study, timepoint)
            check_gives(study, gives, versions_for(study.pk))
            timepoint.assignments.all().delete()
            assign(timepoint, gives)
            old, new = ({"key": key, "gives": [each.plain() for each in which]} for which in (before, gives))
            record(actor, Entry("assignments.set", study, timepoint, old, new))


def set_diaries(
    *,
    actor: Actor,
    study: Study,
    instruments: Sequence[str],
    accept_stand_in: bool = False,
    revision: int | None = None,
) -> None:
    with editing(actor, study, revision) as study, changing_instruments(actor, study, accept_stand_in=accept_stand_in):
        for diary in study.diaries.filter(until=None).exclude(instrument__in=instruments):
            require_settled(study, diary)
            made = Q(responses__instrument=diary.instrument, responses__visit=None, responses__voided_at=None)
            if study.participants.filter(made).exists():
                title = version_for(study.pk, diary.instrument).instrument.short_title
                raise Refused(f"{title} cannot be removed, because participants have made entries in it.")
            discard(actor, study, diary)
        for key in instruments:
            diary, added = study.diaries.get_or_create(instrument=version_for(study.pk, key).key, until=None)
            if added:
                for ending in study.diaries.filter(instrument=key, until__gt=0):
                    require_settled(study, ending)
                record(actor, Entry("diary.added", study, diary, new={"instrument": key}))


def check_gives(study: Study, gives: Sequence[AssignmentDesign], version_of: Callable[[str], Version]) -> None:
    completers: dict[str, str] = {}
    for given in gives:
        instrument = version_of(given.instrument).instrument
        try:
            instrument.parts_for(given.parts)
        except ValueError as error:
            raise Refused(str(error)) from None
        if given.arm:
            find(study.arms.all(), given.arm)
        if completers.setdefault(given.instrument, given.completed_by) != given.completed_by:
            raise Refused(f"A visit has one response to {instrument.short_title}, so one person must complete it.")


def assign(timepoint: Timepoint, gives: Sequence[AssignmentDesign], *, since: int = 0) -> None:
    arms = {arm.key: arm for arm in timepoint.study.arms.all()}
    for position, given in enumerate(gives):
        arm = arms[given.arm] if given.arm else None
        timepoint.assignments.create(**given.model_dump(exclude={"arm"}), arm=arm, position=position, since=since)


@contextmanager
def changing_instruments(actor: Actor, study: Study, *, accept_stand_in: bool) -> Iterator[None]:
    """Wraps a change to what the study asks, and then sees to what the new instruments or versions need."""
    before = {instrument.key for instrument in stand_ins(study)}
    yield
    if pinned := pin_new_instruments(study):
        record(actor, Entry("versions.pinned", study, study, new={"versions": pinned}))
    if study.state != Study.State.DRAFT:
        added = [instrument for instrument in stand_ins(study) if instrument.key not in before]
        acknowledge_stand_ins(actor, study, added, accepted=accept_stand_in)
    for attribute in add_shown_attributes(study):
        new = {"key": attribute.key, "label": attribute.label, "identifying": attribute.identifying}
        record(actor, Entry("attribute.added", study, attribute, new=new))
