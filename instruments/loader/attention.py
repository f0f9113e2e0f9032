"""The `attention` rules of a definition. A rule that could never hold is refused, since nobody would notice."""

from collections.abc import Sequence
from dataclasses import replace

from instruments.attention import TESTS, AttentionRule, Level
from instruments.definition import Instrument
from instruments.loader.document import Place
from instruments.loader.names import build_marks
from instruments.loader.schema import AttentionSpec
from instruments.loader.shape import suggestion
from instruments.measures import Measure, can_have_rule
from instruments.numbers import plain, written


def build_attention(specs: Sequence[AttentionSpec], place: Place, instrument: Instrument) -> dict[str, AttentionRule]:
    rules: dict[str, AttentionRule] = {}
    for index, spec in enumerate(specs):
        here = place / index
        if sum(getattr(spec, key) not in (None, []) for key in (*TESTS, "band", "answers")) > 1:
            here.report("a rule takes only one of at_least, over, at_most, under, band and answers")
            continue
        for position, name in enumerate(spec.of):
            with here.apart():
                _check_subject(name, here / "of" / position, instrument)
                if name in rules:
                    cause = f"{name!r} already has an attention rule; put its level and change in one"
                    raise (here / "of" / position).error(cause)
                rules[name] = _rule(spec, here, Measure(instrument, name, AttentionRule()))
    return rules


def _check_subject(name: str, place: Place, instrument: Instrument) -> None:
    place.needs([name])
    if name not in instrument.scores and name not in instrument.questions:
        hint = suggestion(name, [*instrument.scores, *instrument.questions])
        raise place.error(f"there is no item or score {name!r}{hint}")
    if name in instrument.items and not can_have_rule(instrument.items[name]):
        raise place.error(f"{name!r} is a text, a date or identifying, so it cannot have an attention rule")
    if name in instrument.scores and instrument.scores[name].text:
        raise place.error(f"{name!r} is a text result, so it cannot have an attention rule")


def fault_in(measure: Measure, name: str = "") -> str:
    """Why the measure's rule cannot be right, as a phrase. It is empty if the rule is sound.

    `name` is what to call the measure, in place of its id.
    """
    rule, ends, name = measure.rule, measure.ends, name or repr(measure.id)
    span = f"{written(ends[0])} to {written(ends[1])}".replace("-", "−") if ends else ""
    if rule.level and rule.level.better != measure.better:
        return f"{measure.better} is better for {name}, so {rule.level} is its good end"
    if rule.level and ends and sum(map(rule.level.contains, ends)) != 1:
        how_often = "always" if rule.level.contains(ends[0]) else "never"
        return f"{rule.level} would {how_often} hold, as {name} runs from {span}"
    # Tick boxes can all be left empty, so there every one of them may be concerning.
    options = measure.item.options if measure.item and measure.item.type == "choice" else ()
    if len(set(rule.answers)) == len(options) > 1:
        return f"every answer to {name} would be concerning"
    if rule.least_change is None:
        return ""
    if rule.is_change:
        return f"{name} is itself a change, so it takes no least change"
    if measure.better is None or measure.numbers == {}:
        return f"a least change needs a scale with a better end, and nothing says which that is for {name}"
    if rule.least_change <= 0 or (ends and rule.least_change > ends[1] - ends[0]):
        return "a least change must be above 0" + (f", and no more than {name} can move: {span}" if ends else "")
    return ""


def _rule(spec: AttentionSpec, place: Place, measure: Measure) -> AttentionRule:
    score = measure.score
    if score and spec.better:
        raise (place / "better").error(f"say which way is better in the score {score.id!r} itself")
    if spec.into_worse_band and not (score and score.bands and spec.change is not None):
        raise (place / "into_worse_band").error("this needs a 'change', and a score with bands")
    if spec.chart and measure.ends is None:
        raise (place / "chart").error(f"{measure.id!r} has no range of numbers to draw")
    rule = AttentionRule(
        level=_level(spec, place, measure),
        answers=_answers(spec, place, measure),
        least_change=None if spec.change is None else plain(spec.change),
        needs_worse_band=spec.into_worse_band,
        is_change=spec.is_change,
        better=spec.better,
        charted=spec.chart,
        marks=build_marks(spec.marks),
    )
    if rule.level and measure.numbers is not None:
        # The level names the options whose values are in it, which leaves out "does not apply".
        answers = tuple(code for code, number in measure.numbers.items() if rule.level.contains(number))
        if not answers:
            raise place.error(f"no answer to {measure.id!r} is {rule.level}; list their codes under 'answers'")
        rule = replace(rule, level=None, answers=answers)
    if fault := fault_in(replace(measure, rule=rule)):
        raise place.error(fault)
    return rule


def _level(spec: AttentionSpec, place: Place, measure: Measure) -> Level | None:
    for test in TESTS:
        if (edge := getattr(spec, test)) is not None:
            return Level(test, plain(edge))
    if spec.band is None:
        return None
    band = next((each for each in (measure.score.bands if measure.score else ()) if each.id == spec.band), None)
    if band is None:
        raise (place / "band").error(f"{measure.id!r} has no band {spec.band!r}")
    if measure.better == "lower" and band.min is not None:
        return Level("at_least" if band.includes_min else "over", band.min)
    if measure.better == "higher" and band.max is not None:
        return Level("at_most" if band.includes_max else "under", band.max)
    raise (place / "band").error("this needs a score that says which way is 'better', and a band other than its best")


def _answers(spec: AttentionSpec, place: Place, measure: Measure) -> tuple[int | str, ...]:
    if not spec.answers:
        return ()
    if measure.item is None or measure.numbers is None:
        raise (place / "answers").error(f"{measure.id!r} has no options; give a level, such as 'at_least'")
    codes = measure.item.codes
    if strays := [code for code in spec.answers if code not in codes]:
        raise (place / "answers").error(f"{measure.id!r} has no code {strays[0]}; its codes are {', '.join(codes)}")
    return tuple(codes[code] for code in spec.answers)
