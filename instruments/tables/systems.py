"""The survey programs whose exports are known by their own columns, and what those columns say of a row."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

from instruments.tables.cells import is_blank
from instruments.tables.header import is_import_ids
from instruments.tables.problems import name_rows
from instruments.tables.recoding import value_key
from instruments.tables.table import Row, Table
from instruments.tables.wordings import code_of

QUALTRICS, LIMESURVEY, ODK, KOBO, GOOGLE_FORMS = "Qualtrics", "LimeSurvey", "ODK Central", "KoBo", "Google Forms"

# Each is a pattern for the bare names that `_Columns` makes.
_QUALTRICS = (
    "startdate|enddate|status|ipaddress|progress|durationinseconds|finished|recordeddate|responseid|responseset|name"
    "|recipient(lastname|firstname|email)|external(data)?reference|emailaddress|location(latitude|longitude|accuracy)"
    "|distributionchannel|userlanguage|q_(recaptcha|relevantid|ballotbox|duplicate).*"
)
_LIMESURVEY = (
    "id|responseid|submitdate|datesubmitted|lastpage|startlanguage|seed|token|accesscode|startdate|datestarted"
    r"|datestamp|datelastaction|ipaddr|ipaddress|refurl|referrerurl|interviewtime|totaltime|grouptime\d+"
)
_XFORM = (
    "start|end|today|deviceid|subscriberid|simserial|username|audit|(meta)?(instanceid|instancename|audit|rootuuid)"
)
_ODK = (
    f"{_XFORM}|submissiondate|key|submitter(id|name)|attachments(present|expected)|status|reviewstate|edits|formversion"
)
_KOBO = (
    f"{_XFORM}|_(id|uuid|submission_time|validation_status|notes|status|submitted_by|tags|index|_version__|version_)"
)
_TIMESTAMP = "timestamp|horodateur|zeitstempel|marcatemporal|carimbodedatahora|tijdstempel|informazionicronologiche"
# A preview, a test and spam, as words and as numbers. Imported and offline responses are real.
_QUALTRICS_NOT_REAL = re.compile(r".*(preview|test|spam).*|1|2|8|9|12|17")
_UNDATED = "1980-01-01"  # LimeSurvey's, when a survey keeps no dates


def _never(_row: Row) -> bool:
    return False


@dataclass(frozen=True)
class System:
    """The program that wrote a table. Columns are given by position."""

    name: str
    completed_on: int | None
    code: int | None
    bookkeeping: frozenset[int]
    unfinished: Callable[[Row], bool] = _never
    not_real: Callable[[Row], bool] = _never
    zone: tzinfo | None = None
    """The zone of its times, where the cells do not name it and the file does."""

    def completed_at(self, row: Row) -> str:
        """The row's `completed_on` cell for a `DateReader`: with its offset from UTC if known, empty if no date."""
        text = "" if self.completed_on is None else row.cells[self.completed_on]
        if is_blank(text) or text.startswith(_UNDATED):
            return ""
        with contextlib.suppress(ValueError):
            if self.zone and ":" in text and (moment := datetime.fromisoformat(text)).tzinfo is None:
                return moment.replace(tzinfo=self.zone).isoformat()
        return text


class _Columns:
    def __init__(self, table: Table) -> None:
        self.table = table
        # Qualtrics' older exports head their own columns V1, V2 and so on, and name them in the next row.
        names = (
            table.caption(at) or heading if re.fullmatch(r"V\d+", heading) else code_of(heading)
            for at, heading in enumerate(table.headings)
        )
        self.names = [re.sub(r"\W", "", name.casefold()) for name in names]

    def find(self, *names: str) -> int | None:
        return next((self.names.index(name) for name in names if name in self.names), None)

    def filled(self, *names: str) -> int | None:
        """The first of these columns that holds anything."""
        positions = [self.names.index(name) for name in names if name in self.names]
        return next((at for at in positions if any(not is_blank(row.cells[at]) for row in self.table.evidence())), None)

    def count(self, *names: str) -> int:
        return len(set(names).intersection(self.names))

    def matching(self, pattern: str) -> frozenset[int]:
        return frozenset(at for at, name in enumerate(self.names) if re.fullmatch(pattern, name))

    def test(self, name: str, holds: Callable[[str], object]) -> Callable[[Row], bool]:
        position = self.find(name)
        return _never if position is None else lambda row: bool(holds(value_key(row.cells[position])))


def recognise(table: Table) -> System | None:
    columns = _Columns(table)
    if any(map(is_import_ids, table.subheadings)) or (
        columns.count("responseid", "recordeddate", "distributionchannel", "durationinseconds", "finished", "enddate")
        >= (1 if table.subheadings else 3)
    ):
        return _qualtrics(columns)
    if columns.count("submitdate", "datesubmitted", "lastpage", "startlanguage") >= 2 or (
        columns.count("id", "submitdate") == 2
        and any(re.search(r"\[SQ\d+\]|^G\d+Q\d+", each) for each in table.headings)
    ):
        return _limesurvey(columns)
    if columns.count("submissiondate", "key", "metainstanceid", "instanceid", "submitterid", "reviewstate") >= 2:
        rejected = columns.test("reviewstate", lambda state: state == "rejected")
        day = columns.filled("end", "today", "submissiondate")  # a form may be sent days after it was filled in
        return System(ODK, day, None, columns.matching(_ODK), not_real=rejected)
    if columns.count("_uuid", "_submission_time", "_validation_status", "_submitted_by", "__version__", "_id") >= 2:
        rejected = columns.test("_validation_status", lambda state: re.search("not[ _]approved", state))
        day = columns.filled("end", "today", "_submission_time")
        zone = UTC if day == columns.find("_submission_time") else None
        return System(KOBO, day, None, columns.matching(_KOBO), not_real=rejected, zone=zone)
    if re.fullmatch(_TIMESTAMP, columns.names[0]):
        return System(GOOGLE_FORMS, 0, None, columns.matching(f"{_TIMESTAMP}|emailaddress|username"))
    return None


def warn_of_rows(table: Table) -> None:
    """Warns of the rows that the program marks as not real or not finished, for a reader that keeps them."""
    if system := recognise(table):
        for test, what in ((system.not_real, "a preview, a test, spam or rejected"), (system.unfinished, "unfinished")):
            if test is not _never and (rows := name_rows(row.number for row in table.readable_rows() if test(row))):
                table.warnings.append(f"{system.name} marks these as {what}, and they are kept: {rows}.")


def _qualtrics(columns: _Columns) -> System:
    day = columns.find("enddate", "recordeddate")  # an abandoned survey is recorded a week after its end
    by_status = columns.test("status", _QUALTRICS_NOT_REAL.fullmatch)
    by_channel = columns.test("distributionchannel", lambda channel: channel in {"preview", "test"})
    unfinished = columns.test("finished", lambda finished: finished in {"0", "false"})
    if columns.find("finished") is None:
        unfinished = columns.test("progress", lambda progress: progress.isdecimal() and progress != "100")
    return System(
        QUALTRICS,
        day,
        columns.filled("externalreference", "externaldatareference"),
        columns.matching(_QUALTRICS),
        unfinished,
        lambda row: by_status(row) or by_channel(row),
        None if day is None else _stated_zone([line[day] for line in columns.table.subheadings]),
    )


def _stated_zone(cells: list[str]) -> tzinfo | None:
    if stated := re.search(r'"timeZone": ?"([\w/+-]{1,40})"', " ".join(cells).replace("\\/", "/")):
        with contextlib.suppress(KeyError, ValueError, OSError):
            return UTC if stated[1] == "Z" else ZoneInfo(stated[1])
    return None


def _limesurvey(columns: _Columns) -> System:
    submitted = columns.find("submitdate", "datesubmitted")
    return System(
        LIMESURVEY,
        submitted,
        columns.filled("token", "accesscode"),
        columns.matching(_LIMESURVEY),
        _never if submitted is None else lambda row: is_blank(row.cells[submitted]),
    )
