"""Reading the answers that a program sends. Text may have come from a spreadsheet, with all its faults."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from epro.responses.entry.doubtful_answers import also_a_label, fractions, two_ways
from epro.studies.participants.doubts import Doubt, Grade
from epro.studies.participants.placeholders import is_no_value
from instruments.definition import Instrument
from instruments.errors import AnswerError
from instruments.numbers import exact
from instruments.tables.cells import is_error
from instruments.tables.problems import name_some


def read_answers(instrument: Instrument, sent: Mapping[str, Any], day: date) -> tuple[dict[str, Any], dict[str, str]]:
    """By item id: the answers that were given, in their stored form, and what is wrong with the others."""
    items, answers, faults = instrument.questions, {}, {}
    for key, value in sent.items():
        if key not in items:
            faults[key] = f"{instrument.short_title} has no such question. It has: {name_some(items)}."
        elif isinstance(value, str) and (ways := two_ways(items[key], value, instrument.language)):
            faults[key] = f"This could mean {ways}. Send it as a number, not as text."
        else:
            try:
                if (clean := items[key].on(day).clean(value)) is not None:
                    answers[key] = clean
            except AnswerError as error:
                faults[key] = f"{error}{_advice(instrument, sent, key)}"
    return answers, faults


def doubtful_answers(instrument: Instrument, sent: Mapping[str, Any], answers: Mapping[str, Any]) -> Iterator[Doubt]:
    """The doubts about answers that could be stored. No message repeats free text, as the trail may keep it."""
    for key in answers:
        item, value, field = instrument.questions[key], sent[key], f"answers.{key}"
        for text in (each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str)):
            if other := also_a_label(item, text):
                message = (
                    f"The text for {key} is one option's code, and the label of another, whose code is {other.code}. "
                    "Send a code as a number, or confirm that this is a code."
                )
                yield Doubt(Grade.MUST_ASK, "code_or_label", field, message)
            elif item.type == "text" and is_error(text.strip()):
                yield Doubt(Grade.MUST_ASK, "spreadsheet_error", field, f"The text for {key} is a spreadsheet's error.")
            elif item.type == "text" and is_no_value(text):
                message = f"The text for {key} is how programs write that there is no value. For no answer, send null."
                yield Doubt(Grade.UNLIKELY, "no_value", field, message)
    if small := fractions(instrument, answers):
        message = f"No answer out of 100 is above 1 ({name_some(small)}), as when a spreadsheet holds 70% as 0.7."
        yield Doubt(Grade.MUST_ASK if small[1:] else Grade.UNLIKELY, "fractions", f"answers.{small[0]}", message)


def _advice(instrument: Instrument, sent: Mapping[str, Any], key: str) -> str:
    value, items = sent[key], instrument.questions
    if isinstance(value, str) and is_no_value(value):
        return " For no answer, send null."
    alike = [name for name in sent if name in items and items[name].options and items[name].codes == items[key].codes]
    numbers = [exact(sent[name]) for name in alike if sent[name] is not None]
    for shift, way in ((1, "high"), (-1, "low")) if len(numbers) > 2 else ():
        if all(number is not None and str(number - shift) in items[key].codes for number in numbers):
            return f" All the codes may be one too {way}."
    return ""
