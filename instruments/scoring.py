"""From answers to scores."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from instruments import reasons
from instruments.definition import Instrument, Score
from instruments.descriptions import in_words
from instruments.expressions import Constant
from instruments.expressions.compiler import NOW
from instruments.expressions.values import NotANumber, Typed
from instruments.logic import apply_logic, attribute_values, hours_of, mark_typed, undecided
from instruments.origins import attribute_of, label_key, weight_key


class Result(NamedTuple):
    """An unrounded value and its band's id; or no value, and the reason as a sentence."""

    value: float | None
    band: str | None = None
    reason: str = ""

    @property
    def text(self) -> str:
        """The words of a text result, which has no value, band or reason."""
        return ""


class TextResult(Result):
    """A result in words. They are no fourth field, since programs unpack a result into three."""

    _words = ""

    @classmethod
    def of(cls, words: str) -> "TextResult":
        result = cls(None)
        result._words = words
        return result

    @property
    def text(self) -> str:
        return self._words

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TextResult) and other.text == self.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        return f"TextResult.of({self.text!r})"


def score(
    instrument: Instrument,
    answers: Mapping[str, Any],
    *,
    parts: Collection[str] | None = None,
    attributes: Mapping[str, Any] | None = None,
    today: date | None = None,
    now: datetime | None = None,
    current: Mapping[str, Any] | None = None,
) -> dict[str, Result]:
    """Score cleaned answers. `parts` are those that were given; a score with no item among them is left out.

    To score a follow-up with its baseline, pass the answers and the parts of both. `attributes` decide what was asked.
    Formulas read them too, but for any that have a corrected value in `current`.
    """
    withheld: dict[str, str] = {}
    if attributes and instrument.read_elsewhere:
        withheld = {name: reasons.not_given(causes) for name, causes in undecided(instrument, attributes).items()}
    values, _ = apply_logic(instrument, answers, parts, attributes, today, now)
    if current:
        _correct(instrument, values, current)
    if instrument.typed:
        mark_typed(instrument, values, needed=True)
    if instrument.uses_now and (hours := hours_of(instrument, today, now)):
        withheld |= dict.fromkeys(_turning_on_the_time(instrument, values, withheld, hours), reasons.TIME_UNKNOWN)
    return _results(instrument, values, parts, withheld, instrument.score_order)


def _turning_on_the_time(
    instrument: Instrument, values: dict[str, Any], withheld: dict[str, str], hours: list[str]
) -> set[str]:
    """The scores that are not the same all day."""
    timed = [name for name in instrument.score_order if instrument.scores[name].reads_now]
    values, withheld, turning = dict(values), dict(withheld), set[str]()
    first = _results(instrument, values, None, withheld, instrument.score_order) if timed else {}
    for hour in hours[1:]:
        if len(turning) == len(timed):
            break
        values[NOW] = hour
        results = _results(instrument, values, None, dict(withheld), timed)
        turning.update(name for name in timed if not _alike(instrument.scores[name], first[name], results[name]))
    return turning


def _correct(instrument: Instrument, values: dict[str, Any], current: Mapping[str, Any]) -> None:
    for name in current.keys() & instrument.attributes.keys():
        values.pop(label_key(name), None)
        values.pop(weight_key(name), None)
    values |= {
        key: value for key, value in attribute_values(instrument, current).items() if attribute_of(key) in current
    }


def _alike(definition: Score, one: Result, other: Result) -> bool:
    """Whether two results differ by less than is shown, as an age in years does from morning to night."""
    if one.value is None or other.value is None:
        return one.value == other.value and one.text == other.text
    return one.band == other.band and abs(one.value - other.value) < 0.1**definition.decimals / 10


def _results(
    instrument: Instrument,
    values: dict[str, Any],
    parts: Collection[str] | None,
    withheld: dict[str, str],
    names: Iterable[str],
) -> dict[str, Result]:
    """`withheld` has the reason for each score that must not be worked out, and so for any that reads it."""
    results = {}
    for name in names:
        definition = instrument.scores[name]
        values[name] = None
        if parts and (lacking := [item for item in definition.items if instrument.items[item].part not in parts]):
            if len(lacking) < len(definition.items):
                results[name] = Result(None, None, reasons.partly_asked(instrument, definition, lacking))
            continue
        try:
            if definition.show_if and definition.show_if.tree == Constant(False):
                withheld[name] = definition.note or reasons.SWITCHED_OFF
            if not withheld or not (causes := [each for each in (name, *definition.reads) if each in withheld]):
                results[name] = _result(instrument, definition, values, parts)
                continue
            withheld[name] = withheld[causes[0]]
        except NotANumber as error:
            withheld[name] = reasons.not_a_number(error.name)
        results[name] = Result(None, None, withheld[name])
    return {name: results[name] for name in instrument.scores if name in results}


def _result(instrument: Instrument, definition: Score, values: dict[str, Any], parts: Collection[str] | None) -> Result:
    """Also puts the score among the values, for those that read it."""
    if definition.show_if and not definition.applies(values):
        return Result(None, None, reasons.not_applicable(in_words(instrument, definition.show_if.tree)))
    if definition.text and (words := definition.words(values)):
        values[definition.id] = Typed(words, definition.id)
        return TextResult.of(words)
    values[definition.id] = number = definition.evaluate(values)
    if number is None:
        reason = "" if parts else reasons.blank_visit(instrument, definition, values)
        return Result(None, None, reason or reasons.not_computed(instrument, definition, values))
    # Dividing whole numbers rounds once and correctly, so a score exactly on a band's edge equals that edge.
    value = number.numerator / number.denominator
    band = definition.band_of(value) if definition.bands else None
    return Result(value, band.id if band else None)
