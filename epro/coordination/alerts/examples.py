"""Conditions that work for a given instrument, to copy and change."""

from collections.abc import Iterator

from instruments.definition import Instrument
from instruments.expressions import quote
from instruments.numbers import written


def examples(instrument: Instrument) -> Iterator[tuple[str, str]]:
    """Example conditions for the instrument, each with what it means."""
    if item := next((each for each in instrument.questions.values() if each.type == "choice"), None):
        option = item.options[-1]
        code = f'"{option.code}"' if isinstance(option.code, str) else option.code
        yield f"{quote(item.id)} = {code}", f"The answer to {item.id} is “{option.label}”."
    for score in sorted(instrument.scores.values(), key=lambda each: not each.headline):
        if score.min is None or score.max is None:
            continue
        name, span, rises = quote(score.id), score.max - score.min, score.better == "lower"
        step = max(round(span / 5), 1)
        edge = written(score.max - step if rises else score.min + step)
        yield f"{name} {'>=' if rises else '<='} {edge}", f"The score is {edge} or {'more' if rises else 'less'}."
        if score.bands:
            band = score.bands[-1 if rises else 0]
            yield f'band({name}) = "{band.id}"', f"The score is in the band “{band.label}”."
        for occasion, since in (("baseline", "baseline"), ("previous", "the time before")):
            change = f"{name} - {occasion}({name})" if rises else f"{occasion}({name}) - {name}"
            moved = "risen" if rises else "fallen"
            yield f"{change} >= {step}", f"The score has {moved} by {step} or more since {since}."
        return
