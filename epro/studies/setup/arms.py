"""A study's arms, and the scheme by which participants are randomised to them."""

from collections.abc import Sequence

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.models import Participant, Randomisation, Study
from epro.studies.participants.trying import make_way
from epro.studies.setup.changes import discard, editing, find, find_or_new, store

MAX_ARMS = 12
MAX_PER_ARM_IN_BLOCK = 20


def anyone_allocated(study: Study) -> bool:
    return Participant.everyone.filter(study=study, is_test=False).exclude(arm=None).exists()


def possible_strata(study: Study) -> dict[str, str]:
    """The labels of what can be a stratum, by key.

    Free text would give each spelling its own stratum, and a stratum is stored without erasure.
    """
    attributes = study.attributes.filter(identifying=False)
    return {"site": "Site"} | {attribute.key: attribute.label for attribute in attributes if attribute.choices}


def save_arm(*, actor: Actor, study: Study, key: str, new: bool, name: str, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        scheme, count = _open_scheme(study), study.arms.count()
        if new and count >= MAX_ARMS:
            raise Refused(f"A study can have up to {MAX_ARMS} arms.")
        store(actor, study, find_or_new(study.arms.all(), study, key, new=new), {"name": name})
        _resize_blocks(actor, study, scheme, count)


def remove_arm(*, actor: Actor, study: Study, key: str, revision: int | None = None) -> None:
    with editing(actor, study, revision) as study:
        scheme, count, arm = _open_scheme(study), study.arms.count(), find(study.arms.all(), key)
        if Participant.everyone.filter(arm=arm, is_test=False).exists():
            raise Refused(f"{arm} cannot be removed, because it has participants.")
        if given := arm.assignments.first():
            raise Refused(f"{arm} cannot be removed, because it has instruments of its own at {given.timepoint}.")
        if scheme and count <= 2:
            raise Refused("Randomisation needs two arms. Turn it off first.")
        make_way(actor, arm)
        discard(actor, study, arm)
        _resize_blocks(actor, study, scheme, count)


def set_randomisation(
    *, actor: Actor, study: Study, block_sizes: Sequence[int], strata: Sequence[str] = (), revision: int | None = None
) -> None:
    """Sets the study's randomisation. With no block sizes, the study is not randomised."""
    with editing(actor, study, revision) as study:
        scheme = _open_scheme(study)
        if not block_sizes:
            if scheme:
                discard(actor, study, scheme)
            return
        if anyone_allocated(study):
            raise Refused("Participants have already been given arms, so randomisation cannot begin now.")
        _check_blocks(block_sizes, study.arms.count())
        if unknown := set(strata) - possible_strata(study).keys():
            raise Refused(f"'{min(unknown)}' cannot be a stratum. Use the site, or an attribute that has choices.")
        values = {"block_sizes": sorted(set(block_sizes)), "strata": list(dict.fromkeys(strata))}
        store(actor, study, scheme or Randomisation(study=study), values)


def _check_blocks(sizes: Sequence[int], arms: int) -> None:
    if arms < 2:
        raise Refused("Randomisation needs at least two arms. Add them first.")
    largest = arms * MAX_PER_ARM_IN_BLOCK
    for size in sizes:
        if size % arms or not 0 < size <= largest:
            raise Refused(f"With {arms} arms a block's size is a multiple of {arms}, up to {largest}; {size} is not.")


def _open_scheme(study: Study) -> Randomisation | None:
    """The study's randomisation, if it can still change. It is locked, so that nobody is allocated meanwhile."""
    scheme = Randomisation.objects.select_for_update().filter(study=study).first()
    if scheme and anyone_allocated(study):
        raise Refused("Participants have been randomised, so the arms and the randomisation can no longer change.")
    return scheme


def _resize_blocks(actor: Actor, study: Study, scheme: Randomisation | None, arms_before: int) -> None:
    """Resizes the blocks for a new number of arms, so that each keeps its number of places per arm."""
    if scheme:
        arms = study.arms.count()
        store(actor, study, scheme, {"block_sizes": [size // arms_before * arms for size in scheme.block_sizes]})
