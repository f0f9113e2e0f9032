"""Creating a study from a design."""

from collections.abc import Sequence

from django.conf import settings
from django.db import IntegrityError, transaction

from epro.accounts.actions import require_administrator
from epro.accounts.models import User
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.designs import Design, SiteDesign
from epro.studies.models import Randomisation, Role, Study
from epro.studies.setup.instruments_used import add_shown_attributes, pin_new_instruments
from epro.studies.staff.members import set_membership


@transaction.atomic
def create_study(
    *,
    actor: Actor,
    key: str,
    name: str,
    organisation: str,
    design: Design,
    sites: Sequence[SiteDesign],
    coordinator: User | None = None,
    pinned: bool = False,
) -> Study:
    """Creates a draft study. Unless it is `pinned`, it follows an administrator's uploads."""
    require_administrator(actor)
    study = Study(key=key, name=name, organisation=organisation, design=design.key, synthetic=settings.EPRO_DEMO)
    study.follows_uploads = not pinned
    if design.contact:
        study.reminder_days, study.call_days = design.contact.reminder_days, design.contact.call_days
    try:
        study.save()
    except IntegrityError:
        raise Refused(f"There is already a study with the key '{key}'.") from None
    for site in sites:
        study.sites.create(**site.model_dump())
    for attribute in design.attributes:
        study.attributes.create(**attribute.model_dump())
    arms = {arm.key: study.arms.create(**arm.model_dump()) for arm in design.arms}
    for planned in design.timepoints:
        timepoint = study.timepoints.create(**planned.model_dump(exclude={"gives"}))
        for position, given in enumerate(planned.gives):
            arm = arms[given.arm] if given.arm else None
            timepoint.assignments.create(
                instrument=given.instrument,
                parts=given.parts,
                arm=arm,
                position=position,
                completed_by=given.completed_by,
            )
    for instrument in design.diaries:
        study.diaries.create(instrument=instrument)
    if design.randomisation:
        Randomisation.objects.create(study=study, **design.randomisation.model_dump())
    add_shown_attributes(study)
    new: dict[str, object] = {
        "key": key,
        "name": name,
        "organisation": organisation,
        "sites": [site.model_dump() for site in sites],
    }
    new["versions"] = pin_new_instruments(study)
    record(
        actor, Entry("study.created", study, study, new=new | {"design": design.model_dump(exclude={"if_randomised"})})
    )
    if coordinator:
        set_membership(actor=actor, study=study, user=coordinator, role=Role.COORDINATOR)
    return study
