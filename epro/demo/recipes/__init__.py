"""How each demo study is made up: a YAML file each, whose key is that of the study template it fills."""

from importlib.resources import files

import yaml
from pydantic import Field

from epro.studies.designs import AttributeDesign, Part, SiteDesign

GENERAL = "general"
Shifts = dict[str, float]
"""Shifts by trait, in standard deviations."""


class Trait(Part):
    """Something unseen that answers reflect: normal, with mean 0 and SD 1 before any shift. Higher is better."""

    follows: str = GENERAL
    correlation: float = Field(0.6, ge=-1, le=1)
    stability: float = Field(0.8, ge=0, le=1, description="The correlation of its own part between two visits.")
    change: float = Field(0, description="Everyone's shift after the first visit.")


class Group(Part):
    """One value of a characteristic: how common it is, what is recorded, and how its members differ."""

    share: float = Field(gt=0)
    attributes: dict[str, str]
    shifts: Shifts = {}


class ItemRule(Part):
    """How some items are answered.

    `shares` says how common each answer is, listed from the trait's low end to its high end. For a number, the
    answers are points to scatter round; for tick boxes, each is the percentage who tick it.
    """

    items: list[str] = []
    trait: str = GENERAL
    loading: float = Field(0.7, ge=0, le=1)
    shares: dict[int | str, float] = {}
    spread: float = Field(0.15, ge=0, description="The SD of the items' difficulties.")
    does_not_apply: float = Field(0.05, ge=0, le=1, description="The chance of that answer, where it is offered.")
    since_baseline: bool = Field(False, description="The answer reflects the trait's change, not its level.")


class Measure(Part):
    """A score from a questionnaire that is scored elsewhere. It is normal until it is cut off at its ends."""

    label: str
    trait: str = GENERAL
    correlation: float = Field(ge=-1, le=1)
    mean: float
    sd: float = Field(gt=0)
    ends: tuple[float, float] = (0, 100)
    decimals: int = 0


class AlertDesign(Part):
    instrument: str
    title: str
    when: str


class Recipe(Part):
    key: str
    sites: list[SiteDesign]
    traits: dict[str, Trait] = {}
    attributes: list[AttributeDesign] = Field([], description="Recorded beside those of the template.")
    characteristics: list[list[Group]] = Field([], description="A participant is in one group of each list.")
    arms: dict[str, Shifts] = Field({}, description="What each arm does after the first visit.")
    instruments: dict[str, list[ItemRule]] = {}
    measures: dict[str, Measure] = {}
    alerts: list[AlertDesign] = []
    speakers: list[tuple[str, str]] = Field([], description="Extra participants, by first and second language.")

    def rule_for(self, instrument: str, item: str) -> ItemRule:
        """The rule for an item. One that no rule names follows the general trait, in the direction of its score."""
        return next((rule for rule in self.instruments.get(instrument, ()) if item in rule.items), _DEFAULT_RULE)


_DEFAULT_RULE = ItemRule()


def recipes() -> list[Recipe]:
    """Every recipe, in the order of their files' names."""
    paths = sorted((path for path in files(__name__).iterdir() if path.name.endswith(".yaml")), key=str)
    return [Recipe.model_validate(yaml.safe_load(path.read_bytes())) for path in paths]
