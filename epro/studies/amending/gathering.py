"""Adding changes to the next amendment. None of them reaches a participant until it is issued and adopted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Conflict, Refused
from epro.studies.amending.gathered import Changes, FormChange, Proposal, Timing
from epro.studies.designs import AssignmentDesign
from epro.studies.models import Amendment, Study
from epro.studies.setup.adoption import offers_to
from epro.studies.setup.changes import check_key, check_values
from epro.studies.setup.grid import check_gives
from epro.studies.setup.timepoints import check_timing
from epro.studies.staff.access import Permission, require

STALE = "Someone else changed this after you opened it, so nothing was saved. Reload and try again."


def require_amendable(study: Study) -> None:
    if study.state == Study.State.DRAFT:
        raise Refused("The study is a draft, so it needs no amendment: change its set-up directly.")
    if study.state == Study.State.CLOSED:
        raise Refused("The study is closed, so it cannot be amended.")


@contextmanager
def gathering(actor: Actor, study: Study, kind: str, key: str = "", seen: str | None = None) -> Iterator[Proposal]:
    """Wraps an edit of the proposal's `changes`. The study's revision stays, as nothing that it asks has changed."""
    with transaction.atomic():
        study = Study.objects.select_for_update(no_key=True).get(pk=study.pk)
        require(actor, Permission.SET_UP, study)
        require_amendable(study)
        proposal = Proposal(study)
        if seen is not None and seen != proposal.seen(kind, key):
            raise Conflict(STALE)
        yield proposal
        amendment, changes = proposal.amendment or Amendment(study=study), proposal.real(proposal.changes)
        stored = changes.model_dump() if changes else {}
        if stored != amendment.changes:
            amendment.changes = stored
            amendment.save()
            record(actor, Entry("amendment.gathered", study, amendment, new={"change": kind, "key": key}))


def gather_timepoint(
    *, actor: Actor, study: Study, key: str, new: bool, timing: Timing, seen: str | None = None
) -> None:
    with gathering(actor, study, "timing", key, None if new else seen) as proposal:
        if new:
            check_key(key)
            if key in proposal.changes.timing or study.timepoints.filter(key=key).exists():
                raise Refused(f"Another timepoint has, or once had, the key '{key}'.")
        elif proposal.timepoint(key) is None:
            raise Conflict(f"The study has no timepoint '{key}'. Someone may have removed it.")
        proposal.changes.timing[key] = timing if timing.occurrences > 1 else timing.model_copy(update={"interval": 0})
        timepoint = next(each for each in proposal.timepoints if each.key == key)
        check_values(timepoint, timepoint.TIMING)
        check_timing(timepoint, sum(each.occurrences for each in proposal.timepoints))


def gather_removal(*, actor: Actor, study: Study, key: str) -> None:
    """Ends a timepoint. Its visits that have been begun stay, with their answers."""
    with gathering(actor, study, "timing", key) as proposal:
        proposal.changes.timing[key] = None


def gather_assignments(
    *, actor: Actor, study: Study, key: str, gives: Sequence[AssignmentDesign], seen: str | None = None
) -> None:
    with gathering(actor, study, "gives", key, seen) as proposal:
        if proposal.timepoint(key) is None:
            raise Conflict(f"The study has no timepoint '{key}'. Someone may have removed it.")
        check_gives(study, gives, proposal.version)
        proposal.changes.gives[key] = list(gives)


def gather_diaries(*, actor: Actor, study: Study, instruments: Sequence[str], seen: str | None = None) -> None:
    with gathering(actor, study, "diaries", seen=seen) as proposal:
        wanted = {proposal.version(key).key: True for key in instruments}
        proposal.changes.diaries = dict.fromkeys(proposal.present_diaries, False) | wanted


def gather_library_version(*, actor: Actor, study: Study, instrument: str, number: int) -> None:
    """Takes up the library's newer version, which must be the one on offer."""
    with gathering(actor, study, "forms", instrument) as proposal:
        offer = offers_to(proposal.study).get(instrument)
        if offer is None or offer.new.number != number:
            raise Conflict(f"Version {number} is not on offer to this study any more, so nothing was changed.")
        if proposal.changes.forms.get(instrument, FormChange()).source:
            title = offer.old.instrument.short_title
            raise Refused(f"The next amendment has the study's own changes to {title}. Take those out of it first.")
        proposal.changes.forms[instrument] = FormChange(library=number)


def drop_change(*, actor: Actor, study: Study, kind: str, key: str) -> None:
    """Takes the changes to one `timepoint`, `diary` or `form` out of the next amendment."""
    with gathering(actor, study, f"{kind} taken out", key) as proposal:
        changes = proposal.changes
        held = {"timepoint": (changes.timing, changes.gives), "diary": (changes.diaries,), "form": (changes.forms,)}
        for each in held.get(kind, ()):
            each.pop(key, None)


def gathered_changes(study: Study) -> Changes:
    """What has been gathered, as it is stored."""
    stored = study.amendments.filter(position=None).values_list("changes", flat=True).first()
    return Changes.model_validate(stored or {})
