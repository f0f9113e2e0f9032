"""A timeline's figures in words. Each carries its direction, so that none can be read the other way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.text import capfirst

from epro.responses.models import Response
from epro.responses.timeline.attention import Concern
from epro.responses.timeline.change import signed
from epro.responses.timeline.tracks import Comparison, Reading
from epro.responses.timeline.words import unit_for
from epro.web.dates import shown_date
from instruments.definition import Instrument
from instruments.measures import Measure
from instruments.numbers import written

_NAMED = 3


@dataclass(frozen=True)
class Reason:
    """Why a participant needs attention: one concern, or several answers to one instrument that are told together."""

    instrument: Instrument
    title: str
    short: str
    """The few words that follow the title."""
    detail: str
    """The sentences that give its visit, its rule and its other changes."""
    concerns: Sequence[Concern]

    def __str__(self) -> str:
        return f"{self.heading}: {self.short}"

    @property
    def heading(self) -> str:
        return headed(self.instrument.short_title, self.title)

    @property
    def response(self) -> Response:
        return self.concerns[0].reading.response

    @property
    def when(self) -> str:
        return _when(self.response)


def reasons_for(concerns: Sequence[Concern]) -> list[Reason]:
    """The reasons, in the concerns' own order."""
    groups: dict[object, list[Concern]] = {}
    for each in concerns:
        stands_alone = each.measure.score or each.measure.rule.charted or each.is_about_safety or each.worsening
        groups.setdefault(each if stands_alone else each.reading.response, []).append(each)
    return [_alone(group[0]) if len(group) == 1 else _together(group) for group in groups.values()]


def headed(instrument: str, title: str) -> str:
    """A title after its instrument's name. Only an abbreviation is clearly apart from it without a comma."""
    if title == instrument:
        return title
    return f"{instrument} {title}" if instrument.isupper() else f"{instrument}, {title}"


def occasion_of(response: Response) -> str:
    if response.visit:
        return response.visit.name
    return f"the entry of {shown_date(response.completed_on)}" if response.completed_on else "an unfinished entry"


def where(response: Response) -> str:
    return f"{'at' if response.visit else 'in'} {occasion_of(response)}"


def visit_day(response: Response) -> str:
    """The date to put after a visit's name, with its comma. A diary entry's name already has its own."""
    return f", {shown_date(response.completed_on)}" if response.visit and response.completed_on else ""


def number_text(measure: Measure, number: float) -> str:
    return (
        signed(number, measure.score.decimals).removeprefix("+") if measure.score else written(number).replace("-", "−")
    )


def value_text(reading: Reading) -> str:
    """An answer's label in quotation marks, or a number, or the range that an incomplete score must be in."""
    measure, response = reading.measure, reading.response
    if measure.numbers is not None:
        # Staff may not read the patient's language.
        item = (response.version.instrument if response.is_translated else response.definition).items[measure.id]
        return f"“{item.describe(reading.value) or 'None ticked'}”"
    if reading.bounds:
        return " to ".join(dict.fromkeys(number_text(measure, end) for end in reading.bounds))
    return number_text(measure, reading.value)


def figure_text(reading: Reading) -> str:
    """The value with the top of its scale, or its unit: "21 of 27"."""
    measure, text = reading.measure, value_text(reading)
    if measure.numbers is not None:
        return text
    if reading.bounds:
        least, most = (number_text(measure, end) for end in reading.bounds)
        text = {"lower": f"at least {least}", "higher": f"at most {most}"}.get(measure.better or "", text)
    if measure.item and measure.item.type == "number":
        return f"{text} {unit_for(measure.item, reading.number)}".rstrip()
    ends = measure.ends
    return f"{text} of {written(ends[1])}" if ends and ends[0] >= 0 and ends == measure.usual_ends else text


def change_text(comparison: Comparison) -> str:
    """The change as a phrase: "worse by 8 since Baseline (was 2)"."""
    before, change = comparison.before, comparison.change
    since = f"since {occasion_of(before.response)}"
    if not change.amount:
        return f"{'no worse at best' if comparison.after.bounds else 'unchanged'} {since}"
    way = change.direction or ("up" if change.amount > 0 else "down")
    bound = "" if not (before.bounds or comparison.after.bounds) else "at least " if way == "worse" else "at most "
    size = "" if before.measure.numbers is not None else f" by {bound}{change.text[1:]}"
    doubt = ""
    if comparison.is_same_day or comparison.is_dated_backwards:
        doubt = ", but answered on the same day" if comparison.is_same_day else ", but dated the other way round"
    elif comparison.may_be_from_blanks:
        doubt = ", but from different questions"
    return f"{way}{size} {since} (was {value_text(before)}{doubt})"


def size_text(comparison: Comparison) -> str:
    """How the change stands against its rule. It is empty where `change_text` says enough."""
    measure = comparison.after.measure
    if not comparison.change.amount or comparison.may_be_from_blanks:
        return ""
    if comparison.is_large_within_a_band:
        return "within the same band"
    if measure.uses_error:
        return f"{'beyond' if comparison.change.beyond_error else 'within'} measurement error"
    return "" if comparison.verdict or measure.least_change is None else "too little to count"


def listed(names: Sequence[str], joint: str = "and", most: int = _NAMED) -> str:
    """The names as a phrase: "A, B and C", or "A, B, C and 2 more"."""
    *first, last = [*names[:most], f"{len(names) - most} more"] if len(names) > most else names
    return f"{', '.join(first)} {joint} {last}" if first else last


def _alone(concern: Concern) -> Reason:
    measure, reading, worsening = concern.measure, concern.reading, concern.worsening
    # A diary's entries are about different events, so only a rule makes a change between two worth telling.
    comparisons = () if concern.timeline.is_diary and measure.least_change is None else concern.comparisons
    standing = ", ".join(filter(None, [_meaning(concern), figure_text(reading)]))
    standing += " (not scorable)" if reading.bounds and reading.response.is_submitted else ""
    # A recovery since the last visit belongs beside a fall since the first, and the other way about.
    told = [each for each in comparisons if each is worsening or each.verdict == "better"]
    if not worsening:  # the worst band has none beyond it
        told += [each for each in comparisons if each.is_large_within_a_band][:1]
    if measure.least_change is None:
        told = [each for each in comparisons if each.change.direction == "worse"][-1:]
    if concern.is_at_level:
        short = "; ".join([standing, *map(change_text, told)])
    else:
        short = f"{'; '.join(map(change_text, told))}; {'' if _is_outdated(concern) else 'now '}{standing}"
    short += _outdated(concern)
    detail = " ".join(_detail(concern, [each for each in comparisons if each not in told]))
    return Reason(concern.timeline.instrument, measure.title, short, detail, [concern])


def _meaning(concern: Concern) -> str:
    """A word for the figure. "Side effects 6" would pass for few side effects, where it is a poor score."""
    measure = concern.measure
    if measure.score and (band := measure.score.band_of(concern.value)):
        is_certain = all(map(band.contains, concern.reading.bounds or ()))
        return band.label if is_certain else f"{band.label} or worse"
    if not concern.is_at_level or measure.numbers is not None:
        return ""
    return "poor" if measure.better == "higher" else "high"


def _detail(concern: Concern, others: Sequence[Comparison]) -> Iterator[str]:
    measure = concern.measure
    yield _when(concern.reading.response)
    for each in others:
        size = "" if each.verdict or each.after.bounds else size_text(each)
        yield f"{capfirst(change_text(each))}{', ' * bool(size)}{size}."
    if concern.reading.bounds:
        yield f"Whatever the missing answers are, it is {value_text(concern.reading)}."
    if measure.numbers is None and measure.better:
        level = f"; {measure.rule.level} is concerning" if concern.is_at_level else ""
        yield f"{measure.better.capitalize()} is better{level}."


def _together(concerns: Sequence[Concern]) -> Reason:
    by_answer: dict[str, list[str]] = {}
    for each in concerns:
        words = ", ".join(filter(None, [_meaning(each), figure_text(each.reading)]))
        by_answer.setdefault(words, []).append(each.measure.title)

    def told(most: int) -> str:
        return "; ".join(f"{answer} for {listed(titles, most=most)}" for answer, titles in by_answer.items())

    first, short, whole = concerns[0], told(_NAMED), told(len(concerns))
    detail = _when(first.reading.response) + (f" In all: {whole}." if whole != short else "")
    return Reason(first.timeline.instrument, "Concerning answers", short + _outdated(first), detail, concerns)


def _when(response: Response) -> str:
    return f"{capfirst(where(response))}{visit_day(response)}."


def _is_outdated(concern: Concern) -> bool:
    return not concern.timeline.is_diary and concern.reading is not concern.track.readings[-1]


def _outdated(concern: Concern) -> str:
    if concern.timeline.is_unsent:
        return "; answered but not sent"
    if not _is_outdated(concern):
        return ""
    lacking = "complete score" if concern.track.readings[-1].reach else "score" if concern.measure.score else "answer"
    return f", at {occasion_of(concern.reading.response)}; no {lacking} since"
