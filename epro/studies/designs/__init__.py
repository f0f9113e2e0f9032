"""Study templates: the designs of the instruments' own validation studies, one YAML file each."""

from importlib.resources import files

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


class TimepointDesign(Part):
    key: str
    name: str
    offset: int = 0
    unit: str = "days"
    window_days: int | None = None
    occurrences: int = 1
    interval: int = 0
    gives: list[AssignmentDesign]


class Design(Part):
    key: str = ""
    title: str = ""
    summary: str = ""
    arms: list[ArmDesign] = []
    attributes: list[AttributeDesign] = []
    timepoints: list[TimepointDesign] = []


def designs() -> dict[str, Design]:
    paths = sorted((path for path in files(__name__).iterdir() if path.name.endswith(".yaml")), key=str)
    found = (Design.model_validate(yaml.safe_load(path.read_text(encoding="utf-8"))) for path in paths)
    return {design.key: design for design in found}
