"""Attention rules in plain words, for an instrument's page, a study's set-up and the summary."""

from instruments.marks import Source
from instruments.measures import Measure
from instruments.numbers import written
from instruments.reasons import listed
from instruments.rounding import display


def level_text(measure: Measure) -> str:
    """What is concerning, as a phrase: "under 40", or the answers' labels. It is empty if nothing is."""
    if measure.rule.answers and measure.item:
        return listed([f"“{measure.item.describe(code)}”" for code in measure.rule.answers], "or")
    return str(measure.rule.level or "")


def rule_text(measure: Measure) -> str:
    """The rule in a sentence or two. It is empty if there is none."""
    level = level_text(measure)
    sentences = [f"{level[0].upper()}{level[1:]} is concerning."] if level else []
    if measure.has_rule and (least := measure.least_change):
        size = f"more than {error_text(least)}, its measurement error," if measure.uses_error else ""
        band = " if it is into another band" if measure.rule.needs_worse_band else ""
        sentences.append(f"A change of {size or f'{written(least)} or more'} counts{band}.")
    return " ".join(sentences)


def error_text(error: float) -> str:
    """A measurement error to two decimals. Rounded as its score is, 4.6 would read as "more than 5"."""
    return written(float(display(error, 2)) or error)


def is_default(measure: Measure) -> bool:
    """Whether the rule is the default. One that rests on measurement error alone is the definition's."""
    return measure.rule.source == "default" and measure.rule.level is not None


def sources_of(measure: Measure) -> list[Source]:
    """Where a definition's rule comes from: ours, unless its marks say otherwise. Other rules have no source."""
    if measure.rule.source == "study" or is_default(measure):
        return []
    return list(dict.fromkeys(mark.source for mark in measure.rule.marks)) or ["ours"]
