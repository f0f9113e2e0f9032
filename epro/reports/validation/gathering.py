"""From a study's records to the dataset that the statistics take."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from epro.errors import Refused
from epro.reports.validation.plans import Options
from epro.reports.validation.values import value_of
from epro.reports.validation.variables import Variable
from epro.responses.extracts.records import Form, Occasion, Person, Record
from epro.responses.models import Response
from epro.studies.designs import AnalysisPlan
from epro.studies.models import Participant
from instruments.definition import Instrument
from instruments.flow import State
from instruments.psychometrics import dataset

# Otherwise the clock ran while staff typed or talked.
TIMED = (Response.Mode.LINK, Response.Mode.TABLET)


class Gatherer:
    """Gathers one instrument's dataset. Versions are pooled only where their questions' codes and scoring agree."""

    def __init__(
        self, form: Form, options: Options, plan: AnalysisPlan, variables: list[Variable], numeric: set[str]
    ) -> None:
        number = plan.version or max(form.versions)
        if number not in form.versions:
            raise Refused(f"Nobody has submitted version {number} of this questionnaire.")
        self.key, self.variables = form.key, variables
        self.instrument = _without(form.versions[number], form.withheld)
        self.pooled = {n for n, each in form.versions.items() if _measuring(each) == _measuring(form.versions[number])}
        visits = {key: each for key, each in options.timepoints.items() if key in (plan.main, plan.follow_up)}
        self.arms = {
            key: {
                given.arm.key if given.arm else None for given in each.assignments.all() if given.instrument == form.key
            }
            for key, (_, each) in visits.items()
        }
        self.data = dataset.Dataset(
            self.instrument,
            variables=[_column(each, each.key in numeric) for each in variables],
            timepoints={key: name for key, (name, _) in visits.items()},
            expected=dict.fromkeys(visits, 0),
        )
        self.versions: Counter[int] = Counter()
        self.left_out: Counter[int] = Counter()
        self.wordings: Counter[tuple[str, str, str]] = Counter()
        """The count of responses by kind of wording, language and pack."""

    def add(self, person: Person, today: date) -> None:
        own = [each for each in person.records if each.instrument == self.key]
        answered = {each.visit.key for each in own if each.visit}
        for visit in person.visits:
            if visit.key in self.arms and (visit.key in answered or self._was_due(person, visit, today)):
                self.data.expected[visit.key] += 1
        for record in own:
            if (record.visit is not None and record.visit.key in self.arms) if self.arms else record.visit is None:
                if record.version in self.pooled:
                    self._add(person, record, own)
                else:
                    self.left_out[record.version] += 1

    def _was_due(self, person: Person, visit: Occasion, today: date) -> bool:
        until = today if person.status == Participant.Status.ACTIVE else min(person.status_on or today, today)
        return visit.due_on <= until and not self.arms[visit.key].isdisjoint({None, person.arm})

    def _add(self, person: Person, record: Record, own: list[Record]) -> None:
        answers, parts = _with_baseline(record, own)
        timed = record.mode in TIMED
        self.data.add(
            participant=person.code,
            timepoint=record.visit.key if record.visit else "",
            answers=answers,
            parts=parts,
            scores={
                name: scored.value for name, scored in record.scores.items() if name in record.definition.numeric_scores
            },
            seconds=(record.submitted_at - record.started_at).total_seconds() if timed else None,
            values={each.key: value_of(each, person, record) for each in self.variables},
        )
        self.versions[record.version] += 1
        self.wordings[record.wording, record.language, record.pack] += 1


def _column(variable: Variable, numeric: bool) -> dataset.Variable:
    kind: Any = "number" if variable.is_number or numeric else "category"
    return dataset.Variable(variable.key, variable.label, kind, tuple(variable.levels.values()))


def _with_baseline(record: Record, own: list[Record]) -> tuple[dict[str, Any], list[str]]:
    """A record's answers and parts, with its baseline's: a follow-up that is scored with that is analysed with it."""
    answers, parts = _shown(record), list(record.parts)
    wanted = [part for part in record.definition.parts if part.baseline]
    if parts and wanted and not {part.id for part in wanted}.issuperset(parts):
        for other in sorted(own, key=lambda each: each.visit.due_on if each.visit else each.completed_on):
            for part in (part for part in wanted if part.id in other.parts and part.id not in parts):
                earlier = _shown(other)
                answers |= {item.id: earlier[item.id] for item in part.items if item.id in earlier}
                parts.append(part.id)
    return answers, parts


def _shown(record: Record) -> dict[str, Any]:
    absent = (State.SKIPPED, State.NOT_ASKED)
    return {name: record.answers.get(name) for name, state in record.states.items() if state not in absent}


def _without(instrument: Instrument, withheld: frozenset[str]) -> Instrument:
    """The instrument without its withheld items: identifying answers are not read, and must not count as missing."""
    gone = withheld.difference(*(score.items for score in instrument.numeric_scores.values()))
    if not gone:
        return instrument
    parts = tuple(
        replace(part, items=tuple(item for item in part.items if item.id not in gone)) for part in instrument.parts
    )
    return replace(instrument, parts=parts, items={item.id: item for part in parts for item in part.items})


def _measuring(instrument: Instrument) -> tuple[Mapping[str, object], ...]:
    """All that gives an instrument's answers and scores their meaning, its words aside."""
    items = {
        name: (item.type, item.part, item.min, item.max, [(each.code, each.value) for each in item.options])
        for name, item in instrument.questions.items()
    }
    scores = {name: (score.rule, score.terms, score.fixed) for name, score in instrument.scores.items()}
    return items, scores, instrument.parameters
