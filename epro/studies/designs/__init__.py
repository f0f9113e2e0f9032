"""Study templates: the designs of the instruments' own validation studies, one YAML file each."""

from importlib.resources import files
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class SiteDesign(Part):
    key: str
    name: str
    time_zone: str = "UTC"
    contact: str = ""


class ArmDesign(Part):
    key: str
    name: str


class AttributeDesign(Part):
    key: str
    label: str
    choices: list[str] = []
    identifying: bool = False


class AssignmentDesign(Part):
    instrument: str
    parts: list[str] = []
    arm: str | None = None
    completed_by: Literal["", "coordinator", "clinician"] = ""
    """The role that fills it in, if the patient does not."""

    def plain(self) -> dict[str, Any]:
        """The values as the trail keeps them."""
        return self.model_dump(exclude=None if self.completed_by else {"completed_by"})


class TimepointDesign(Part):
    key: str
    name: str
    offset: int = 0
    unit: str = "days"
    window_days: int | None = None
    occurrences: int = 1
    interval: int = 0
    gives: list[AssignmentDesign]


class RandomisationDesign(Part):
    block_sizes: list[int]
    strata: list[str] = []


class ContactDesign(Part):
    reminder_days: list[int]
    call_days: int | None


class AnalysisPlan(Part):
    """The choices behind a validation report, in a template and as each report keeps them.

    Timepoints are visits' keys. Variables are named as in `epro.reports.validation.variables`; in a template,
    `external.*` is every external measure.
    """

    instrument: str
    version: int | None = None
    main: str = ""
    follow_up: str = ""
    only: str = ""
    """`VARIABLE=LEVEL`: the subgroup to analyse."""
    arm: str = ""
    groups: list[str] = []
    characteristics: list[str] = []
    covariates: list[str] = []
    measures: list[str] = []
    anchor: str = ""
    anchor_is_change: bool = False
    stable_levels: list[str] = []
    stable_from: float = 0
    stable_to: float = 0
    retest_without_anchor: bool = False
    overall: str = ""
    components: int | None = None
    compare_with: str = ""
    leave_out_incomplete: bool = False


class Variant(Part):
    """What replaces a design's own arms and timepoints if the study chooses to randomise."""

    summary: str
    arms: list[ArmDesign]
    timepoints: list[TimepointDesign]
    randomisation: RandomisationDesign


class Design(Part):
    key: str = ""
    title: str = ""
    summary: str = ""
    arms: list[ArmDesign] = []
    attributes: list[AttributeDesign] = []
    timepoints: list[TimepointDesign] = []
    diaries: list[str] = []
    contact: ContactDesign | None = None
    randomisation: RandomisationDesign | None = None
    if_randomised: Variant | None = None
    analysis: AnalysisPlan | None = None

    def randomised(self) -> "Design":
        if self.if_randomised is None:
            raise ValueError(f"The template '{self.key}' has no randomised form.")
        return self.model_copy(update={**dict(self.if_randomised), "if_randomised": None})


def designs() -> dict[str, Design]:
    paths = sorted((path for path in files(__name__).iterdir() if path.name.endswith(".yaml")), key=str)
    found = (Design.model_validate(yaml.safe_load(path.read_text(encoding="utf-8"))) for path in paths)
    return {design.key: design for design in found}
