"""A study as tables: one for each instrument, and its participants and visits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings

from epro.exchange.exports.answers import item_columns, score_columns
from epro.exchange.exports.columns import ABSENCES, YES_NO, Cell, Column, Kind, aside
from epro.exchange.exports.read_values import attribute_label, read_columns
from epro.exchange.exports.wordings import ways_asked
from epro.responses.extracts.reader import Reader
from epro.responses.extracts.records import Form, Person, Record
from epro.responses.models import Response
from epro.studies.models import Consent, Participant, Visit
from instruments.flow import State
from instruments.tables.header import column_key

WORDINGS = {
    "stand-in": "Stand-in wording, not the validated text",
    "original": "The instrument's own wording",
    "validated": "The owner's validated wording",
}

ROLES = {"patient": "The patient", "coordinator": "A coordinator", "clinician": "A clinician"}


@dataclass(frozen=True)
class Table:
    """An exported table.

    `subjects` gives what each of a participant's rows is about: a response, a visit, or the participant.
    """

    name: str
    title: str
    columns: list[Column]
    subjects: Callable[[Person], Iterable[Any]]
    form: Form | None = None

    def rows(self, person: Person) -> Iterator[list[Cell]]:
        for subject in self.subjects(person):
            yield [column.read(person, subject) for column in self.columns]


def tables_of(reader: Reader, *, boxes: bool = False) -> list[Table]:
    ours = [participants_table(reader), visits_table(reader)]
    return [
        *(instrument_table(reader, form, boxes=boxes) for form in reader.forms.values()),
        *(replace(table, name=own_name(reader, table.name)) for table in ours),
    ]


def own_name(reader: Reader, name: str) -> str:
    """The name for a table of ours, which gives way should an instrument have it."""
    return aside(name, set(map(column_key, reader.forms)))


def instrument_table(reader: Reader, form: Form, *, boxes: bool = False) -> Table:
    languages = {code: str(name) for code, name in settings.LANGUAGES}
    modes = {each.value: each.label for each in Response.Mode if each != Response.Mode.STAFF or reader.has_staff_forms}
    columns = [
        _CODE,
        Column("timepoint", "Visit; empty for a diary entry", "text", lambda _, each: each.visit and each.visit.key),
        *_placing(reader),
        _field("occurrence", "Which entry of a diary; 1 at a visit", "integer"),
        _field("completed_on", "Date completed, where the participant lives", "date"),
        *([_TIME] if any(each.uses_now for each in form.versions.values()) else []),
        *(
            each
            for name, items in form.questions.items()
            for each in item_columns(name, items, boxes=boxes, asked=ways_asked(form, name), definition=form.latest)
        ),
        *(each for name, scores in form.scores.items() for each in score_columns(name, scores, form.versions)),
        *(_absent(form, state) for state in ABSENCES),
        Column("not_scored", "Why a score is absent", "text", _reasons),
        *(
            each
            for name in form.attributes
            for each in (read_columns(form, name) if name in form.sources else [_shown(form, name)])
        ),
        _field("version", "Version of the instrument's definition", "integer"),
        _field("wording", "Wording that the participant saw", "text", WORDINGS),
        _field("pack", "Wording pack and its number, if one was used", "text"),
        _field("language", "Language of the questions", "text", languages),
        _field("mode", "How it was answered", "text", modes),
        *(_who_completed() if reader.has_staff_forms else ()),
        _field("started_at", "Started (UTC)", "time"),
        _field("submitted_at", "Submitted or entered (UTC)", "time"),
        Column("late", "Completed after its window closed", "integer", lambda _, each: int(each.late), YES_NO),
        Column("partial", "Unfinished, and closed by staff", "integer", lambda _, each: int(each.partial), YES_NO),
    ]

    def responses(person: Person) -> list[Record]:
        return [record for record in person.records if record.instrument == form.key]

    return Table(form.key, form.latest.title, apart(columns), responses, form)


def participants_table(reader: Reader) -> Table:
    contact: dict[str, tuple[str, Kind]] = {
        "name": ("Name", "text"),
        "email": ("Email address", "text"),
        "phone": ("Telephone", "text"),
        "address": ("Address", "text"),
        "birth_date": ("Date of birth", "date"),
    }
    if reader.scope.identifiers and reader.study.participants.exclude(contact__known_as="").exists():
        contact["known_as"] = ("Known as", "text")
    columns = [
        _CODE,
        *_placing(reader),
        _field("start_date", "Start date", "date"),
        _field("status", "Status", "text", dict(Participant.Status.choices)),
        _field("status_on", "Date withdrawn, lost or died", "date"),
        _field("language", "Language", "text"),
        _field("time_zone", "Time zone", "text"),
        *(
            replace(_attribute(each.key, each.label), identifying=each.identifying)
            for each in reader.attributes.values()
        ),
        *(_contact(name, *details) for name, details in contact.items() if reader.scope.identifiers),
        *consent_columns(reader),
    ]
    return Table("participants", "Participants", apart(columns), lambda person: [person])


def consent_columns(reader: Reader) -> Iterator[Column]:
    """When each participant first consented, and when and how to each version. A study with no consent has none."""
    if reader.consent_versions:
        yield Column("consented_on", "Date of first consent", "date", lambda person, _: person.consented_on)
    for number in reader.consent_versions:
        yield from _consent(number)


def _consent(version: int) -> Iterator[Column]:
    def reading(name: str) -> Callable[[Person, Any], Cell]:
        return lambda person, _: next((getattr(e, name) for e in person.consents if e.version == version), None)

    methods = {code: str(text) for code, text in Consent.Method.choices}
    yield Column(f"consent_{version}_on", f"Date of consent to version {version}", "date", reading("agreed_on"))
    yield Column(
        f"consent_{version}_method", f"Way of consent to version {version}", "text", reading("method"), methods
    )


def visits_table(reader: Reader) -> Table:
    columns = [
        _CODE,
        Column("timepoint", "Visit", "text", lambda _, visit: visit.key),
        *_placing(reader),
        _field("due_on", "First day of its window", "date"),
        _field("closes_on", "Last day of its window", "date"),
        _field("state", "State", "text", {**dict(Visit.State.choices), "removed": "Removed from the schedule"}),
        *(_measure(name, label) for name, label in reader.measures.items()),
    ]
    return Table("visits", "Visits and external measures", apart(columns), lambda person: person.visits)


_CODE = Column("code", "Participant's code", "text", lambda person, _: person.code)


_TIME = Column(
    "completed_time", "Time completed, where the participant lives", "time_of_day", lambda _, each: each.completed_time
)


def _who_completed() -> Iterator[Column]:
    yield Column("completed_by", "Whose form it is", "text", lambda _, each: each.completed_by or "patient", ROLES)
    yield _field("entered_by", "Who entered a form that staff complete", "text")


def _placing(reader: Reader) -> Iterator[Column]:
    yield Column("site", "Site", "text", lambda each, _: each.site, {s.key: s.name for s in reader.sites.values()})
    if reader.scope.arms:
        yield Column("arm", "Arm", "text", lambda each, _: each.arm, {a.key: a.name for a in reader.arms.values()})


def _field(name: str, label: str, kind: Kind, values: dict[Any, Any] | None = None) -> Column:
    labels = {code: str(text) for code, text in (values or {}).items()}
    return Column(name, label, kind, lambda _, subject: getattr(subject, name), labels)


def _attribute(name: str, label: str) -> Column:
    return Column(name, label, "text", lambda _, subject: subject.attributes.get(name), source=name)


def _shown(form: Form, name: str) -> Column:
    return _attribute(name, attribute_label(form, name, ", as shown"))


def _measure(name: str, label: str) -> Column:
    return Column(name, label, "number", lambda _, visit: visit.measures.get(name), role="measure", source=name)


def _contact(name: str, label: str, kind: Kind) -> Column:
    return Column(name, label, kind, lambda person, _: person.contact[name], identifying=True)


def _absent(form: Form, state: State) -> Column:
    # A "prefer not to say" that was not ticked is no gap.
    names = [name for name, items in form.questions.items() if not all(each.declines for each in items.values())]

    def read(_: Person, record: Record) -> Cell:
        states, otherwise = record.states, State.NOT_ASKED
        return "|".join([name for name in names if states.get(name, otherwise) is state])

    return Column(state.value, f"{ABSENCES[state]}: the ids, joined by |", "text", read)


def _reasons(_: Person, record: Record) -> Cell:
    return " ".join([f"{name}: {each.reason}" for name, each in sorted(record.scores.items()) if each.reason])


def apart(columns: list[Column]) -> list[Column]:
    """The columns, named apart. Ours give way: items, scores and attributes keep their ids, to be scored again."""
    named: dict[int, Column] = {}
    taken: set[str] = set()
    exact: set[str] = set()
    for place, column in sorted(enumerate(columns), key=lambda pair: pair[1].name != pair[1].source):
        keeps = column.name == column.source and column.name not in exact
        named[place] = column if keeps else replace(column, name=aside(column.name, taken))
        exact.add(named[place].name)
        taken.add(column_key(named[place].name))
    return [named[place] for place in range(len(columns))]
