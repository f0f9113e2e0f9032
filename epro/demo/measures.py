"""Made-up scores from the questionnaires that the papers compared theirs with."""

import math

from epro.demo.people import Person, blend

# How much of a measure's own part, which no trait explains, lasts from one visit to the next.
STABILITY = 0.8


def measures_of(person: Person, visit: int) -> dict[str, float]:
    values = {}
    for key, measure in person.recipe.measures.items():
        lasting, passing = person.chance("measure", key).gauss(), person.chance("measure", key, visit).gauss()
        own = blend(lasting, passing, math.sqrt(STABILITY))
        value = measure.mean + measure.sd * blend(person.level(measure.trait, visit), own, measure.correlation)
        lowest, highest = measure.ends
        values[key] = round(min(max(value, lowest), highest), measure.decimals)
    return values
