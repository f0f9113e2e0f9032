"""Which visit each row of answers belongs to, where the table has a column of events or timepoints."""

from collections import defaultdict
from collections.abc import Callable, Collection

from epro.errors import Refused
from epro.exchange.imports.occasions import Occasion, find_occasion, scheduled_visits
from epro.studies.models import Study
from epro.studies.participants.placeholders import is_no_value
from instruments.definition import Instrument
from instruments.tables import Row, Table, TableError
from instruments.tables.problems import Choice, Question, name_some, quote
from instruments.tables.redcap_rows import elsewhere, event_column, instance_column
from instruments.tables.visit_names import MOST_EVENTS, VISIT_HEADINGS, has_twin, is_a_time, is_named, without_arm

EVENT_KEY = "visit:"
_OWN = Choice("own", "Put each row at the visit that it names")
_SKIP = Choice("skip", "Pass over these rows")
_Event = tuple[str, str]  # the name, and REDCap's instance if it repeats


class RowVisits:
    """Places each row, and has the table pass over those that are not to be imported.

    `chosen` is the visit that the import is for, or None if each row is to go to the visit that it names.
    """

    def __init__(
        self, study: Study, table: Table, instrument: Instrument, chosen: Occasion | None, *, ask_unlikely: bool
    ) -> None:
        self._study, self._table, self._instrument, self._chosen = study, table, instrument, chosen
        self._ask_unlikely = ask_unlikely
        self._schedule = [Occasion(each.timepoint, instrument, each.occurrence) for each in scheduled_visits(study)]
        self._placed: dict[_Event, Occasion | None] = {}
        self._instance = instance_column(table)
        self._position = self._column()
        if self._position is None and chosen is None:
            table.require("timepoint")
        is_elsewhere = elsewhere(table, instrument)
        if self._position is not None or is_elsewhere:
            self._sort_rows(is_elsewhere or (lambda _: False))
        self.occasions = list(dict.fromkeys(filter(None, self._placed.values()))) or list(filter(None, [chosen]))

    def of(self, row: Row) -> Occasion | None:
        return self._placed.get(self._event(row), self._chosen)

    def _event(self, row: Row) -> _Event:
        name, instance = ("" if at is None else row.cells[at] for at in (self._position, self._instance))
        return "" if is_no_value(name) else name, instance if instance.isdecimal() else ""

    def _column(self) -> int | None:
        table = self._table
        if (position := event_column(table)) is not None:
            return position
        for name in ("timepoint", *VISIT_HEADINGS):
            if name in self._instrument.questions or (position := table.position(name)) is None:
                continue
            values = {row.cells[position] for row in table.evidence()} - {""}
            # A column called Visit may as well hold its date or its place.
            named = len(values) <= MOST_EVENTS and any(is_a_time(each) or self._named((each, "")) for each in values)
            if name == "timepoint" or named or 1 < len(values) <= len(self._schedule):
                table.spent.add(position)
                return position
        return None

    def _sort_rows(self, is_elsewhere: Callable[[Row], bool]) -> None:
        table, rows, names, total = self._table, defaultdict[_Event, list[int]](list), set(), 0
        for row in table.evidence():
            total += 1
            names.add(self._event(row)[0])
            if not is_elsewhere(row):
                rows[self._event(row)].append(row.number)
        if total and not rows:
            raise TableError(f"No row holds answers to {self._instrument.short_title}.", questions=table.open_questions)
        if len({name for name, _ in rows}) > max(MOST_EVENTS, len(self._schedule)):
            raise TableError(f"The column {self._heading} has more than {MOST_EVENTS} values, so cannot name visits.")
        self._place(rows, names)
        table.rewrite(lambda row: None if is_elsewhere(row) or self.of(row) is None else row)
        if passed := total - sum(len(rows[event]) for event, occasion in self._placed.items() if occasion):
            table.warnings.append(f"Rows of other instruments or events are passed over: {passed:,}.")

    @property
    def _heading(self) -> str:
        return "" if self._position is None else self._table.heading(self._position)

    def _place(self, rows: dict[_Event, list[int]], names: set[str]) -> None:
        others = {}
        for event, numbers in rows.items():
            name = event[0]
            found = [] if has_twin(name, names) or self._table.assumed(_key(event)) else self._named(event)
            if not name:
                self._placed[event] = self._chosen
                for number in numbers if self._chosen is None else ():
                    self._table.report(number, self._heading, "", "This cannot be empty. Name the row's visit.")
            elif len(found) != 1:
                self._placed[event] = self._unknown(event, numbers, {name for name, _ in rows}, names)
            else:
                self._placed[event] = found[0]
                if self._chosen and found[0] != self._chosen:
                    others[event] = found[0]
        if others and not self._go_to_their_own(others, sorted(n for event in others for n in rows[event])):
            self._placed |= dict.fromkeys(others)

    def _named(self, event: _Event) -> list[Occasion]:
        """The visits that the event could be."""
        name, instance = event
        if ".u" in name:
            try:
                return [find_occasion(self._study, name, self._instrument.key)]
            except Refused:
                return []
        if exact := [each for each in self._schedule if each.visit.key.lower() == name.lower()]:
            return exact
        if found := [each for each in self._schedule if is_named(name, [each.visit.key, each.visit.name])]:
            return found
        series = [each for each in self._schedule if is_named(name, [each.timepoint.key, each.timepoint.name])]
        if instance:
            return [each for each in series if each.occurrence == int(instance)]
        return [each for each in series if each == self._chosen] or series

    def _unknown(self, event: _Event, rows: list[int], answered: set[str], names: Collection[str]) -> Occasion | None:
        table, chosen, name = self._table, self._chosen, event[0]
        several = len(set(map(without_arm, answered))) > 1 or has_twin(name, names)
        if chosen and not table.assumed(_key(event)) and not self._ask_unlikely:
            beside = any(self._named((each, "")) == [chosen] for each in names)
            if beside and event_column(table) is not None and any(self._named((n, "")) == [chosen] for n in answered):
                if not has_twin(name, names) and not self._named(event):
                    return None  # the visit has its own event, and this is another of the project's
            elif not (several or beside or is_a_time(name) or self._named(event)):
                table.warnings.append(f"{quote(name)} names no visit, and is taken to be {chosen.visit.name}.")
                return chosen
        given = {each.visit.key: each for each in (*self._schedule, *filter(None, [chosen])) if each.items}
        choices = (*(Choice(key, each.visit.name) for key, each in given.items()), _SKIP)
        message = "The answers are from several events. " * several
        which = f"{quote(name)}{f', instance {event[1]}' * bool(event[1])}"
        message += f"Which visit is {which}, under {self._heading}?"
        return given.get(table.ask(Question(_key(event), message, choices, tuple(rows))) or "")

    def _go_to_their_own(self, others: dict[_Event, Occasion], rows: list[int]) -> bool:
        table, chosen = self._table, self._chosen
        whole_project = event_column(table) is not None and chosen in self._placed.values()
        if chosen is None or (whole_project and not self._ask_unlikely and not table.assumed("other-visits")):
            return False
        visits = name_some(dict.fromkeys(each.visit.name for each in others.values()))
        message = f"This import is for {chosen.visit.name}, but {self._heading} names {visits}."
        return table.ask(Question("other-visits", message, (_OWN, _SKIP), tuple(rows))) == _OWN.value


def _key(event: _Event) -> str:
    return EVENT_KEY + ".".join(filter(None, event))
