"""A table of answers to one instrument, from paper or from another system."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, time
from functools import cache, partial
from typing import Any

from epro.catalogue.models import Version
from epro.errors import Refused
from epro.exchange.imports import plans, row_answers
from epro.exchange.imports.clashes import Clashes
from epro.exchange.imports.codes import match_codes
from epro.exchange.imports.doubts import Doubts
from epro.exchange.imports.occasions import Occasion, find_target
from epro.exchange.imports.other_systems import adapt_export
from epro.exchange.imports.recording import record_import
from epro.exchange.imports.row_answers import RowAnswers, answered
from epro.exchange.imports.row_dates import PARTIAL, UNFINISHED, RowDates
from epro.exchange.imports.row_versions import ask_version, named_version
from epro.exchange.imports.row_visits import RowVisits
from epro.exchange.imports.taken_back import voided_before
from epro.exchange.models import Import
from epro.jobs.queue import run_now
from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.entry.doubtful_dates import Dated, doubtful_dates
from epro.responses.entry.paper_versions import PaperVersions
from epro.responses.entry.sheets import Sheet, admit, enter_sheets
from epro.responses.models import Response
from epro.responses.sources.pinning import attributes_for
from epro.responses.tasks import score_submitted
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Participant, Visit
from epro.studies.participants.consent import day_for_consent, without_consent
from epro.studies.participants.doubts import Grade
from epro.studies.setup.study_versions import versions_for
from epro.studies.staff.access import Access
from instruments.definition import Instrument
from instruments.tables import DateOrder, Row, Table, open_table
from instruments.tables.answers import AnswerTable
from instruments.tables.problems import name_some

MOST_ROWS = 20_000
NOT_GIVEN, SKIPPED, EMPTY = row_answers.NOT_GIVEN, row_answers.SKIPPED, row_answers.EMPTY


def read(
    access: Access,
    source: plans.Source,
    *,
    timepoint: str,
    instrument: str,
    reason: str,
    missing: Collection[str] = (),
    date_order: DateOrder | None = None,
    ask_unlikely: bool = False,
    leave_out: bool = False,
    **reading: Any,
) -> plans.Plan:
    """Reads a table of answers into a plan. With the timepoint `all`, each row goes to the visit that it names."""
    admit(access.actor, access.study)
    if not reason.strip():
        raise Refused("Give a reason, which is kept in the audit trail.")
    definition, chosen = find_target(access.study, timepoint, instrument)
    version = named_version(access.study, definition.key, reading.get("mapping"))
    definition = version.instrument if version else definition
    chosen = chosen and replace(chosen, instrument=definition)
    with open_table(source, expected=["code", "completed_on", *definition.questions], **reading) as table:
        doubts = Doubts(table, ask_unlikely=ask_unlikely)
        ask_version(access.study, definition.key, table, ask_unlikely=ask_unlikely)
        pile = _Pile(access, definition, version, chosen, table, doubts)
        pile.read(missing, date_order, Clashes(table, both=leave_out))
    names = {sheet.visit_id: pile.rows[row].occasion.visit.name for row, sheet in pile.sheets.items()}
    visits = list(dict.fromkeys(names.values()))
    by_visit = [chosen.visit.name if chosen else ""] != visits

    made: list[Import] = []

    def note_import(responses: list[Response]) -> None:
        summary = f"{definition.short_title} at {name_some(visits)}: {len(responses):,} entered"
        private = frozenset(
            key for key, item in definition.questions.items() if item.identifying or item.type == "text"
        )
        ids = [each.pk for each in responses]
        made.append(record_import(access, "responses", summary, ids, reading.get("mapping"), private))

    def carry_out() -> Import | None:
        if sheets := list(pile.sheets.values()):
            responses, job = enter_sheets(
                actor=access.actor, study=access.study, sheets=sheets, reason=reason.strip(), on_stored=note_import
            )
            if run_now(job).state != job.State.DONE:
                raise Refused(f"{len(responses):,} responses were stored, but are not scored yet. {job.error}")
        score_submitted(response_ids=[response.pk for response in pile.known if response.scored_at is None])
        return next(iter(made), None)

    def preview() -> Iterator[list[object]]:
        for row, sheet in pile.sheets.items():
            code, visit = pile.rows[row].questionnaire.visit.participant.code, [names[sheet.visit_id]] * by_visit
            yield [code, *visit, sheet.completed_on, *map(sheet.answers.get, pile.items)]

    return plans.Plan(
        new=len(pile.sheets),
        known=len(pile.known),
        warnings=table.warnings,
        headings=["Code", *["Visit"] * by_visit, "Completed on", *pile.items],
        rows=preview(),
        carry_out=carry_out,
        left_out=doubts.left_out,
        asked=table.asked,
    )


@dataclass(frozen=True, slots=True)
class _NewRow:
    occasion: Occasion
    questionnaire: Questionnaire
    answers: dict[str, Any]
    day: date | None
    clock: time | None


class _Pile:
    """Sorts the rows into new sheets and known responses, and reports the rest to the table."""

    def __init__(
        self,
        access: Access,
        instrument: Instrument,
        version: Version | None,
        chosen: Occasion | None,
        table: Table,
        doubts: Doubts,
    ) -> None:
        self.rows: dict[int, _NewRow] = {}
        self.sheets: dict[int, Sheet] = {}
        self.known: list[Response] = []
        self._access, self._instrument, self._table, self._doubts = access, instrument, table, doubts
        self._named, self._paper_versions = version, PaperVersions(access.study)
        self._is_abandoned = adapt_export(table, instrument)
        table.require("code")
        self._places = RowVisits(access.study, table, instrument, chosen, ask_unlikely=doubts.ask_unlikely)
        given = {key for occasion in self._places.occasions for key in occasion.items}
        self.items = [key for key in instrument.questions if key in given]
        self._load(match_codes(access, table, plans.check_length(table, MOST_ROWS)))

    def read(self, missing: Collection[str], order: DateOrder | None, clashes: Clashes) -> None:
        table, self._clashes, self._answers = self._table, clashes, RowAnswers(self._table, clashes)
        dated = [key for key, item in self._instrument.questions.items() if item.type in ("date", "datetime")]
        dates = table.dates("completed_on", *dated, order=order)
        self._dates = RowDates(table, dates)
        # A label is read in the words that the participant was asked in, where it may stand for another code.
        worded = cache(partial(AnswerTable, table, missing=missing, date_order=dates.order, needed=self.items))
        others = self._other_versions()
        for key, item in self._instrument.questions.items():
            # What fits one version's options says nothing of how another version's rows are numbered.
            differs = any(key in each.questions and each.questions[key].codes != item.codes for each in others)
            if differs and (position := table.position(key)) is not None:
                table.coded.add(position)
        answers = worded(self._instrument)
        used = {*answers.positions.values(), *table.spent, *map(table.position, ("code", "completed_on"))}
        used |= {table.position("completed_time")} if self._instrument.uses_now else set()
        used.update(table.position(key) for each in others for key in each.questions)
        plans.warn_of_other_columns(table, used)
        unread = [position for position in range(len(table.columns)) if position not in used]
        for row in table.rows():
            if occasion := self._places.of(row):
                participant = self._people.get(table.cell(row, "code"))
                visit = self._visits.get((participant.pk, *occasion.slot)) if participant else None
                given = worded(self._wording(participant, visit)).given(row)
                self._sort(row, occasion, participant, visit, given)
        clashes.report()
        self._make_sheets(unread)
        for number, sheet in self.sheets.items():
            answers.watch_dates(sheet.answers, sheet.completed_on, number)
        answers.warn_of_strays()
        self._answers.warn(self._instrument, self.sheets, any_left_out=bool(table.skipped or self._doubts.left_out))

    def _other_versions(self) -> set[Instrument]:
        """The earlier versions that some rows are read in, as their sites have yet to adopt an amendment."""
        sites = set() if self._named else {each.site_id for each in self._people.values()}
        return {self._versions(self._instrument.key, site).instrument for site in sites} - {self._instrument}

    def _load(self, codes: list[str]) -> None:
        everyone = self._access.participants().select_related("site", "contact")
        self._people = {each.code: each for each in plans.matching(everyone, "code", list(set(codes)))}
        self._visits: dict[tuple[int, int, int, bool], Visit] = {}
        ids = [each.pk for each in self._people.values()]
        for occasion in self._places.occasions:
            visits = occasion.timepoint.visits.filter(occurrence=occasion.occurrence, unscheduled=occasion.unscheduled)
            for visit in plans.matching(visits, "participant", ids):
                self._visits[visit.participant_id, *occasion.slot] = visit
        responses = Response.objects.filter(instrument=self._instrument.key).with_definition()
        found = plans.matching(responses, "visit", list(self._visits.values()))
        self._responses = {each.visit_id: [each] for each in found}
        self._versions = versions_for(self._access.study.pk)

    def _wording(self, participant: Participant | None, visit: Visit | None) -> Instrument:
        if participant is None:
            return self._instrument
        known = self._responses.get(visit.pk) if visit else None
        version = self._named or (
            known[0].version if known else self._versions(self._instrument.key, participant.site_id)
        )
        if not version.packs:
            return version.instrument
        pack = known[0].pack if known else wording_for(version, participant).pack
        return version.worded(pack if pack and pack.fits(version) else None)

    def _sort(
        self,
        row: Row,
        occasion: Occasion,
        participant: Participant | None,
        visit: Visit | None,
        given: Mapping[str, Any] | None,
    ) -> None:
        day = self._dates.read(row, participant)
        if given is not None and not answered(given) and (day is None or self._is_abandoned(row)):
            self._answers.skip_empty(row)
            return
        if self._is_abandoned(row):
            self._dates.abandoned.add(row.number)
            # Until it is wanted it raises nothing else: its author may well have answered again, in another row.
            if (self._table.assumed(UNFINISHED) or "").lower() != PARTIAL.value:
                return
        if self._clashes.is_repeat(row, (self._table.cell(row, "code"), occasion.slot)):
            return
        try:
            questionnaire = self._questionnaire(occasion, participant, visit)
        except Refused as refusal:
            self._table.report(row.number, "code", self._table.cell(row, "code"), str(refusal))
            return
        if given is None or day == date.min:
            return
        if (response := questionnaire.response) and (day := day or response.completed_on):
            pinned = response.attributes, response.completed_time
            counted = self._answers.counted(row.number, questionnaire, day, answered(given), *pinned)
            self._answers.compare(row, response, counted, day)
            self.known.append(response)
        else:
            clock = (
                self._dates.clock(row, questionnaire.visit.participant)
                if day and questionnaire.instrument.uses_now
                else None
            )
            self.rows[row.number] = _NewRow(occasion, questionnaire, answered(given), day, clock)
            self._dates.note(row, questionnaire.visit, day)

    def _make_sheets(self, unread: list[int]) -> None:
        days = self._dates.settle(self._doubts, unread)
        left_out = self._doubts.settle()
        key, rows = self._instrument.key, [row for row in self.rows if row not in left_out]
        visits = [self.rows[row].questionnaire.visit for row in rows]
        entries = [
            Dated(visit.participant, self.rows[row].day or days[row], visit, key)
            for row, visit in zip(rows, visits, strict=True)
        ]
        for at, doubt in doubtful_dates(entries).items():
            if self.rows[rows[at]].day:
                self._doubts.add(rows[at], doubt)
            elif doubt.kind != "far_from_window":  # that a date was supplied has been said
                self._doubts.add(rows[at], replace(doubt, grade=Grade.UNLIKELY))
        given = [
            (self.rows[row].questionnaire, entry.completed_on, self.rows[row].answers)
            for row, entry in zip(rows, entries, strict=True)
        ]
        sheets = {
            row: Sheet(
                visit_id=visit.pk,
                instrument=key,
                answers=self._answers.counted(row, *asked, attributes, self.rows[row].clock),
                completed_on=entry.completed_on,
                completed_time=self.rows[row].clock,
                partial=row in self._dates.abandoned,
                version=self._named.number if self._named else None,
            )
            for row, visit, entry, asked, attributes in zip(
                rows, visits, entries, given, attributes_for(given), strict=True
            )
        }
        for row, doubt in voided_before(self._access.study, key, sheets).items():
            self._doubts.add(row, doubt)
        left_out = self._doubts.settle()
        self.sheets = {row: sheet for row, sheet in sheets.items() if row not in left_out}
        for row in self.sheets.keys() & self._doubts.confirmed.keys():
            self.sheets[row] = replace(self.sheets[row], confirmed=self._doubts.confirmed[row])
        self._require_consent()

    def _require_consent(self) -> None:
        people = {row: self.rows[row].questionnaire.visit.participant for row in self.sheets}
        days = [
            (people[row], day_for_consent(sheet.completed_on, self.rows[row].questionnaire.completed_by))
            for row, sheet in self.sheets.items()
        ]
        lacking = {participant.pk for participant in without_consent(self._access.study, days)}
        for row, participant in people.items():
            if participant.pk in lacking:
                message = "The study requires consent, and theirs is not recorded. Record it first."
                self._table.report(row, "code", participant.code, message)

    def _questionnaire(self, occasion: Occasion, participant: Participant | None, visit: Visit | None) -> Questionnaire:
        if participant is None:
            where = "in this study" if self._access.site_ids is None else "at your sites"
            raise Refused(f"Nobody {where} has this code. Check its leading zeros, or enrol them first.")
        instrument, offered = self._instrument, []
        if visit:
            visit.participant = participant
            offered = questionnaires_at(visit, self._responses.get(visit.pk, []), self._versions)
        questionnaire = next((each for each in offered if each.instrument.key == instrument.key), None)
        if questionnaire is None:
            raise Refused(f"This participant is not given {instrument.short_title} at {occasion.visit.name}.")
        if self._named and not questionnaire.response:
            questionnaire = self._paper_versions.asked_in(questionnaire, self._named.number)
        if reason := questionnaire.held_back:
            raise Refused(reason)
        if questionnaire.response and not questionnaire.is_submitted:
            raise Refused("Conflict: this questionnaire has been started. Finish or finalise it from their record.")
        return questionnaire
