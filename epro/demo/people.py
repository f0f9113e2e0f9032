"""A made-up participant: their groups, their arm, and the traits behind their answers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from random import Random

from epro.demo.recipes import GENERAL, Group, Recipe, Trait


@dataclass
class Person:
    """A made-up participant. The same recipe and number always give the same person."""

    recipe: Recipe
    number: int
    language: str = "en"
    fallback_language: str = ""
    _levels: dict[tuple[str, int], float] = field(default_factory=dict, init=False, repr=False)

    def chance(self, *topic: object) -> Random:
        """A random stream for each topic, so that adding an instrument or a trait leaves other answers as they were."""
        return Random(repr((self.recipe.key, self.number, *topic)))

    @cached_property
    def groups(self) -> list[Group]:
        chance = self.chance("groups")
        return [chance.choices(each, [group.share for group in each])[0] for each in self.recipe.characteristics]

    @property
    def attributes(self) -> dict[str, str]:
        return {key: value for group in self.groups for key, value in group.attributes.items()}

    @cached_property
    def arm(self) -> str | None:
        """The person's arm. Arms are shuffled in blocks, which keeps them the same size."""
        arms = list(self.recipe.arms)
        if not arms:
            return None
        block, place = divmod(self.number, len(arms))
        return Random(repr((self.recipe.key, block))).sample(arms, len(arms))[place]

    def level(self, name: str, visit: int) -> float:
        """A trait's level at the visit with this index. A shift in one trait carries into those that follow it."""
        if (name, visit) not in self._levels:
            self._levels[name, visit] = self._draw(name, visit)
        return self._levels[name, visit]

    def _draw(self, name: str, visit: int) -> float:
        trait = self.recipe.traits.get(name, Trait()) if name == GENERAL else self.recipe.traits[name]
        level = blend(self.chance(name).gauss(), self.chance(name, visit).gauss(), math.sqrt(trait.stability))
        if name != GENERAL:
            level = blend(self.level(trait.follows, visit), level, trait.correlation)
        level += sum(group.shifts.get(name, 0) for group in self.groups)
        if visit:
            level += trait.change + (self.recipe.arms[self.arm].get(name, 0) if self.arm else 0)
        return level


def blend(signal: float, noise: float, correlation: float) -> float:
    """A standard normal value with this correlation to `signal`, made from it and the independent `noise`."""
    return correlation * signal + math.sqrt(1 - correlation**2) * noise
