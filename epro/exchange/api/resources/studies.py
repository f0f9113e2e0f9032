from typing import Annotated

from ninja import Router
from pydantic import BaseModel, Field

from epro.exchange.api.gate import Call, operation
from epro.exchange.api.shapes import Page, StudyKey, spelt_out
from epro.studies import models
from epro.studies.participants.randomisation import is_randomised
from epro.studies.schedule.windows import schedule_under, timepoints_of, window_days
from epro.studies.staff.access import Access

router = Router(tags=["Studies"])


class Arm(BaseModel, from_attributes=True):
    key: str
    name: str


class Site(Arm):
    time_zone: str


class Attribute(BaseModel, from_attributes=True):
    key: str
    label: str
    choices: list[str] = Field(description="With none, any text is allowed.")
    identifying: bool


class Assignment(BaseModel):
    instrument: str
    parts: list[str] = Field(description="With none, the whole instrument.")
    arm: str | None = Field(description="Null if everyone is given it.")


class Timepoint(BaseModel):
    key: str
    name: str
    offset: int = Field(description="From a participant's start date, in `unit`.")
    unit: models.Timepoint.Unit
    occurrences: int
    interval: int = Field(description="Between repeats, in `unit`.")
    window_days: int
    gives: list[Assignment] = Field(description="Where arms are hidden, only what everyone is given.")


class Study(BaseModel):
    key: str
    name: str
    organisation: str
    state: Annotated[models.Study.State, spelt_out(models.Study.State)]
    locked: bool
    synthetic: bool
    randomised: bool
    arms_hidden: bool = Field(description="From the token's owner. If so, `arms` is empty and every `arm` is null.")
    sites: list[Site] = Field(description="Those that the token's owner works at.")
    arms: list[Arm]
    attributes: list[Attribute]
    timepoints: list[Timepoint]
    diaries: list[str] = Field(description="Instruments that can be filled in at any time.")


class StudyPage(Page):
    items: list[Study]


@operation(router, "GET", "/studies", None, "List studies", {200: StudyPage})
def list_studies(request: Call) -> StudyPage:
    """A token belongs to one study, so this lists one. It is a quick way to try a token."""
    return StudyPage(items=[_study(request.auth.access)], next_cursor=None)


@operation(router, "GET", "/studies/{key}", None, "Read a study", {200: Study})
def read_study(request: Call, key: StudyKey) -> Study:
    """The study with its sites, arms, attributes and timepoints, whose keys the other operations use.

    While sites are adopting an amendment, the schedule is the newest that a site within the token's reach has.
    """
    return _study(request.auth.access)


def _study(access: Access) -> Study:
    study = access.study
    arms = {arm.pk: Arm.model_validate(arm) for arm in study.arms.all()} if access.sees_arms else {}
    sites = list(access.sites())
    amendment = max((site.amendment for site in sites), default=None)
    return Study(
        **{name: getattr(study, name) for name in ("key", "name", "organisation", "state", "synthetic")},
        locked=study.locked_at is not None,
        randomised=is_randomised(study),
        arms_hidden=not access.sees_arms,
        sites=[Site.model_validate(site) for site in sites],
        arms=list(arms.values()),
        attributes=[Attribute.model_validate(attribute) for attribute in study.attributes.all()],
        timepoints=[_timepoint(each, arms, amendment) for each in schedule_under(timepoints_of(study), amendment)],
        diaries=[diary.instrument for diary in study.diaries.all() if diary.holds_under(amendment)],
    )


def _timepoint(timepoint: models.Timepoint, arms: dict[int, Arm], amendment: int | None) -> Timepoint:
    return Timepoint(
        **{name: getattr(timepoint, name) for name in ("key", "name", "offset", "unit", "occurrences", "interval")},
        window_days=window_days(timepoint),
        gives=[
            Assignment(instrument=each.instrument, parts=each.parts, arm=arms[each.arm_id].key if each.arm_id else None)
            for each in timepoint.given_under(amendment)
            if each.arm_id is None or each.arm_id in arms
        ],
    )
