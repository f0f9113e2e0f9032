"""Issuing the gathered changes as an amendment, and withdrawing one that no site has adopted.

Issuing writes the new schedule beside the old: each row says which amendment adds or ends it.
"""

import re
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from typing import cast

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Version
from epro.errors import Conflict, Refused
from epro.studies.amending.adopting import adopt_amendment
from epro.studies.amending.difference import difference_of
from epro.studies.amending.gathered import Changes, Proposal, Timing, fingerprint
from epro.studies.amending.gathering import require_amendable
from epro.studies.models import Amendment, Assignment, Site, Study, Timepoint
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.adoption import require_parts
from epro.studies.setup.changes import editing
from epro.studies.setup.grid import assign, changing_instruments, check_gives
from epro.studies.setup.own_forms import store_own
from epro.studies.setup.pinning import stop_following
from epro.studies.setup.readiness import gaps, stand_ins
from epro.studies.setup.study_versions import versions_for
from instruments.definition import Instrument

NUMBER = re.compile(r"\w[\w .-]{0,19}")


def seen_of(proposal: Proposal) -> str:
    """The fingerprint of all that issuing would change."""
    return fingerprint(proposal.changes, [[asdict(line) for line in each.lines] for each in difference_of(proposal)])


def next_number(study: Study) -> str:
    numbers = study.amendments.filter(withdrawn_at=None).values_list("number", flat=True)
    return str(max((int(each) for each in numbers if each.isdecimal()), default=0) + 1)


@transaction.atomic
def issue_amendment(
    *,
    actor: Actor,
    study: Study,
    number: str,
    reason: str,
    sites: Collection[Site] = (),
    accept_stand_in: bool = False,
    seen: str | None = None,
) -> Amendment:
    """Issues what has been gathered, which `sites` then adopt at once. `seen` is from `seen_of`."""
    number, reason = number.strip(), reason.strip()
    with editing(actor, study, None) as study:
        require_amendable(study)
        proposal = Proposal(study)
        if proposal.amendment is None or not proposal.changes:
            raise Conflict("No change has been gathered. Someone may have issued the amendment already.")
        if seen is not None and seen != seen_of(proposal):
            raise Conflict("Someone changed the amendment after you opened it. Read it again before you issue it.")
        _check_name(study, number, reason)
        amendment = proposal.amendment
        amendment.number, amendment.reason, amendment.issued_by_id = number, reason, actor.user_id
        amendment.difference = [asdict(each) for each in difference_of(proposal, with_effects=True)]
        lines = [f"{each['title']}: {line['what']}" for each in amendment.difference for line in each["lines"]]
        new = {"number": number, "changes": lines, "digest": fingerprint(proposal.changes, amendment.difference)}
        record(actor, Entry("amendment.issued", study, amendment, new=new, reason=reason))
        _write(actor, proposal, amendment, accept_stand_in=accept_stand_in)
    if sites:
        adopt_amendment(actor=actor, amendment=amendment, sites=sites)
    return amendment


def _check_name(study: Study, number: str, reason: str) -> None:
    if not NUMBER.fullmatch(number):
        raise Refused("An amendment's number has up to 20 letters, digits, full stops and hyphens, such as 2 or 2.1.")
    if study.amendments.filter(number__iexact=number, withdrawn_at=None).exists():
        raise Refused(f"The study already has an amendment {number}.")
    if not reason:
        raise Refused("Give a reason.")


@dataclass(frozen=True)
class Rehearsal:
    """What issuing would come to."""

    refusal: str = ""
    advice: list[str] = field(default_factory=list)
    """What the study's checklist would newly say."""
    stand_ins: list[Instrument] = field(default_factory=list)
    """The instruments whose stand-in wording must be acknowledged."""
    timepoints: list[Timepoint] = field(default_factory=list)
    position: int = 0


def rehearse(actor: Actor, study: Study) -> Rehearsal:
    """Issues the amendment and undoes that, so that what is foretold is what the action does."""
    with transaction.atomic():
        try:
            with editing(actor, study, None) as study:
                require_amendable(study)
                before, known, proposal = gaps(study), {each.key for each in stand_ins(study)}, Proposal(study)
                position = _write(actor, proposal, proposal.amendment or Amendment(study=study), accept_stand_in=True)
            advice = [gap.text for gap in gaps(study) if gap not in before]
            added = [each for each in stand_ins(study) if each.key not in known]
            return Rehearsal("", advice, added, timepoints_of(study), position)
        except Refused as refusal:
            return Rehearsal(str(refusal))
        finally:
            transaction.set_rollback(True)


def _write(actor: Actor, proposal: Proposal, amendment: Amendment, *, accept_stand_in: bool) -> int:
    study, changes = proposal.study, proposal.changes
    position: int = study.amendments.aggregate(last=Max("position", default=0))["last"] + 1
    amendment.position, amendment.issued_at, amendment.changes = position, timezone.now(), changes.model_dump()
    amendment.save()
    stop_following(actor, study)
    with changing_instruments(actor, study, accept_stand_in=accept_stand_in):
        for key, version in proposal.new_versions.items():
            study.pins.create(instrument=key, version=store_own(actor, version), amendment=amendment, since=position)
        for key, timing in changes.timing.items():
            _write_timing(study, proposal.present.get(key) or Timepoint(study=study, key=key), timing, position)
        for key, gives in changes.gives.items():
            timepoint = study.timepoints.get(key=key)
            check_gives(study, gives, versions_for(study.pk))
            timepoint.assignments.filter(until=None).update(until=position)
            assign(timepoint, gives, since=position)
        for key, has in changes.diaries.items():
            if has:
                study.diaries.create(instrument=key, since=position)
            else:
                study.diaries.filter(instrument=key, until=None).update(until=position)
        for version in proposal.new_versions.values():
            require_parts(study, version)
    return position


def _write_timing(study: Study, timepoint: Timepoint, timing: Timing | None, position: int) -> None:
    if timing is None:
        timepoint.until = position
        timepoint.assignments.filter(until=None).update(until=position)
    else:
        if timepoint.pk:
            timepoint.earlier.append(Timing.of(timepoint).model_dump() | {"until": position})
        elif study.timepoints.filter(key=timepoint.key).exists():
            raise Refused(f"Another timepoint has, or once had, the key '{timepoint.key}'.")
        else:
            timepoint.since = position
        vars(timepoint).update(timing.model_dump())
    timepoint.save()


@transaction.atomic
def withdraw_amendment(*, actor: Actor, amendment: Amendment, reason: str) -> None:
    """Takes back the newest amendment, which stays on record. Its changes are gathered again, to mend or take out."""
    with editing(actor, amendment.study, None) as study:
        amendment = study.amendments.get(pk=amendment.pk)
        if obstacle := why_it_stands(amendment):
            raise Refused(obstacle)
        if not reason.strip():
            raise Refused("Give a reason.")
        record(actor, Entry("amendment.withdrawn", study, amendment, new={"number": amendment.number}, reason=reason))
        amendment.withdrawn_at = timezone.now()
        amendment.save(update_fields=["withdrawn_at"])
        _unwrite(study, amendment, cast(int, amendment.position))
        following, _ = study.amendments.get_or_create(position=None)
        taken_back, since = Changes.model_validate(amendment.changes), Changes.model_validate(following.changes)
        following.changes = {kind: each | since.model_dump()[kind] for kind, each in taken_back.model_dump().items()}
        following.save(update_fields=["changes"])


def why_it_stands(amendment: Amendment) -> str:
    """Why the amendment cannot be withdrawn, or nothing."""
    if amendment.position is None or amendment.withdrawn_at:
        return f"{amendment} is not in force, so it cannot be withdrawn."
    if site := amendment.study.sites.filter(amendment__gte=amendment.position).first():
        return f"{site} has adopted amendment {amendment.number}, so it stands. Undo its changes with another."
    if later := amendment.study.amendments.filter(position__gt=amendment.position, withdrawn_at=None).first():
        return f"{later} builds on it. Withdraw that first."
    return ""


def _unwrite(study: Study, amendment: Amendment, position: int) -> None:
    Version.objects.filter(study=study, pk__in=amendment.pins.values("version")).update(withdrawn=True)
    amendment.pins.all().delete()
    for rows in (Assignment.objects.filter(timepoint__study=study), study.diaries.all(), study.timepoints.all()):
        rows.filter(since=position).delete()
        rows.filter(until=position).update(until=None)
    for timepoint in study.timepoints.all():
        if timepoint.earlier and timepoint.earlier[-1]["until"] == position:
            vars(timepoint).update(Timing.model_validate(timepoint.earlier.pop()).model_dump())
            timepoint.save()
