"""A participant's value of a variable, beside one of their questionnaires."""

from collections.abc import Iterator
from statistics import fmean

from epro.reports.validation.variables import Kind, Variable
from epro.responses.extracts.records import Person, Record


def value_of(variable: Variable, person: Person, record: Record) -> float | str | None:
    """A variable's value beside one of the person's questionnaires: a number, or a level's label."""
    if variable.kind == Kind.DIARY:
        day = record.visit.due_on if record.visit else record.completed_on
        entries = (each for each in _records(variable, person) if each.completed_on < day)
        numbers = [number for each in entries if isinstance(number := _recorded(variable, each), int | float)]
        return fmean(numbers) if numbers else None
    if variable.kind == Kind.EXTERNAL:
        return record.visit.measures.get(variable.name) if record.visit else None
    if variable.instrument:
        same_visit = (each for each in _records(variable, person) if record.visit and each.visit is record.visit)
        value = next((_recorded(variable, each) for each in same_visit), None)
    else:
        value = level_of(variable, person)
    return variable.levels.get(value, value) if isinstance(value, str) else value


def level_of(variable: Variable, person: Person) -> str:
    """The person's arm, site or attribute, as it is stored."""
    if variable.kind == Kind.ATTRIBUTE:
        return person.attributes.get(variable.name, "")
    return person.arm if variable.kind == Kind.ARM else person.site


def _records(variable: Variable, person: Person) -> Iterator[Record]:
    return (each for each in person.records if each.instrument == variable.instrument)


def _recorded(variable: Variable, record: Record) -> float | str | None:
    if variable.kind not in (Kind.ITEM, Kind.ANSWER):
        scored = record.scores.get(variable.name)
        return None if scored is None else scored.band if variable.kind == Kind.BAND else scored.value
    answer = record.answers.get(variable.name)
    if answer is None or variable.kind == Kind.ANSWER:
        return None if answer is None else str(answer)
    for option in record.definition.items[variable.name].options:
        if option.code == answer:
            return None if option.value is None or option.does_not_apply else float(option.value)
    return answer if isinstance(answer, int | float) else None
