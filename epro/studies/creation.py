"""Creating a study from a design."""

from collections.abc import Sequence

from django.conf import settings
from django.db import transaction

from epro.accounts.actions import require_administrator
from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.designs import Design, SiteDesign
from epro.studies.models import Study


@transaction.atomic
def create_study(
    *, actor: Actor, key: str, name: str, organisation: str, design: Design, sites: Sequence[SiteDesign]
) -> Study:
    require_administrator(actor)
    if Study.objects.filter(key=key).exists():
        raise Refused(f"There is already a study with the key '{key}'.")
    study = Study.objects.create(
        key=key, name=name, organisation=organisation, design=design.key, synthetic=settings.EPRO_DEMO
    )
    for site in sites:
        study.sites.create(**site.model_dump())
    for attribute in design.attributes:
        study.attributes.create(**attribute.model_dump())
    arms = {arm.key: study.arms.create(**arm.model_dump()) for arm in design.arms}
    for planned in design.timepoints:
        timepoint = study.timepoints.create(**planned.model_dump(exclude={"gives"}))
        for position, given in enumerate(planned.gives):
            arm = arms[given.arm] if given.arm else None
            timepoint.assignments.create(instrument=given.instrument, parts=given.parts, arm=arm, position=position)
    new = {"key": key, "name": name, "organisation": organisation, "sites": [site.model_dump() for site in sites]}
    record(actor, Entry("study.created", study, study, new=new | {"design": design.model_dump()}))
    return study
