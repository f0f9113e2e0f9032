"""When each row of answers was completed, and what becomes of a row that does not say, or was abandoned."""

import re
from datetime import date, time

from epro.exchange.imports.doubts import LEAVE_OUT, Doubts
from epro.studies.models import Participant, Visit
from epro.studies.participants.placeholders import without_placeholder
from epro.web.forms import EARLIEST
from instruments.tables import CellError, DateReader, Row, Table
from instruments.tables.header import column_key
from instruments.tables.problems import Choice, Question, name_rows, name_some

UNFINISHED = "unfinished"
PARTIAL = Choice("partial", "Import them, marked as partial")
_TODAY = Choice("today", "Date them today, which is late if the window has closed")
_DUE = Choice("due", "Date each by the day that its visit fell due")
_LIKE_A_DATE = re.compile(r"date|completed|submitted|timestamp")


class RowDates:
    """Reads `completed_on`. Tell it of each new row with `note`, and then `settle` those that lack a date or an end."""

    def __init__(self, table: Table, dates: DateReader) -> None:
        self._table, self._dates = table, dates
        self._position = table.position("completed_on")
        self._any_dated = False
        self._undated: dict[int, Visit] = {}
        self.abandoned: set[int] = set()

    def read(self, row: Row, participant: Participant | None) -> date | None:
        """The participant's own date, which for a moment in another time zone may not be the one written."""
        if self._position is None:
            return None
        text = row.cells[self._position]
        try:
            if not without_placeholder(text):
                return None
            self._any_dated = True
            day = self._dates.read(text, zone=participant.zone if participant else None)
            if day < EARLIEST or (participant and day > participant.today()):
                raise CellError(f"This must be a day from {EARLIEST.year} to today.")
        except CellError as error:
            self._table.report(row.number, self._table.heading(self._position), text, str(error))
            return date.min
        return day

    def clock(self, row: Row, participant: Participant) -> time | None:
        """The time of answering by the participant's clock, from `completed_time` or else from `completed_on`."""
        day, clock = (self._table.cell(row, name) for name in ("completed_on", "completed_time"))
        try:
            moment = self._dates.moment(f"2000-01-01 {clock}" if clock else day, participant.zone)
        except CellError:
            moment = None
        if clock and moment is None:
            self._table.report(row.number, "completed_time", clock, "This is not a time of day. Write it like 14:30.")
        return moment.time() if moment else None

    def note(self, row: Row, visit: Visit, day: date | None) -> None:
        if day is None:
            self._undated[row.number] = visit

    def settle(self, doubts: Doubts, unread: list[int]) -> dict[int, date]:
        """Asks what it must, and returns the date of each undated row. `unread` are the columns not imported."""
        table = self._table
        if rows := sorted(self.abandoned):
            message = "The survey was begun but never sent."
            if table.ask(Question(UNFINISHED, message, (LEAVE_OUT, PARTIAL), tuple(rows))) == LEAVE_OUT.value:
                doubts.leave_out(dict.fromkeys(rows, message))
        today = {row: visit.participant.today() for row, visit in self._undated.items()}
        if not (rows := list(today)):
            return {}
        late = any(today[row] > visit.closes_on for row, visit in self._undated.items())
        must_ask = self._any_dated or (late and (self._position is not None or doubts.ask_unlikely))
        if not (must_ask or table.assumed("undated")):
            self._warn(rows, unread)
            return today
        message = f"There is no date of completion.{self._advice(unread)}"
        answer = table.ask(Question("undated", message, (LEAVE_OUT, _DUE, _TODAY), tuple(rows)))
        if answer == LEAVE_OUT.value:
            doubts.leave_out(dict.fromkeys(rows, "It has no date of completion."))
        if answer == _DUE.value:
            return {row: min(visit.due_on, today[row]) for row, visit in self._undated.items()}
        return today

    def _warn(self, rows: list[int], unread: list[int]) -> None:
        table = self._table
        if self._position is not None:
            table.warnings.append(f"There is no date of completion in {name_rows(rows)}, so today's is used.")
            return
        advice = self._advice(unread)
        table.warnings.append(f"The table has no completed_on column, so every row is dated today.{advice}")

    def _advice(self, unread: list[int]) -> str:
        likely = [name for name in map(self._table.heading, unread) if _LIKE_A_DATE.search(column_key(name))]
        return f" If the date is under {name_some(likely)}, match that column to it." if likely else ""
