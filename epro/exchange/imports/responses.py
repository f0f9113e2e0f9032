"""A table of answers from paper, for one instrument at one visit."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from functools import cache, partial
from typing import Any

from epro.errors import Refused
from epro.exchange.imports import plans
from epro.exchange.imports.occasions import Occasion, find_occasion
from epro.jobs.queue import run_now
from epro.responses.entry.agenda import Questionnaire, questionnaires_at
from epro.responses.entry.sheets import Sheet, admit, enter_sheets
from epro.responses.models import Response
from epro.responses.tasks import score_submitted
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Participant
from epro.studies.participants.consent import without_consent
from epro.studies.setup.study_versions import versions_for
from epro.studies.staff.access import Access
from epro.web.forms import EARLIEST
from instruments.definition import Instrument
from instruments.flow import Flow
from instruments.tables import CellError, DateOrder, Row, Table, open_table
from instruments.tables.answers import AnswerTable
from instruments.tables.problems import name_some, quote
from instruments.tables.redcap_rows import adapt_for_import

MOST_ROWS = 20_000
NOT_GIVEN = "Answers to items that are not given at this visit are not imported"
SKIPPED = "Answers that the skip logic leaves out are not imported"
EMPTY = "Rows with neither answers nor a date are skipped"


def read(
    access: Access,
    source: plans.Source,
    *,
    timepoint: str,
    instrument: str,
    reason: str,
    missing: Collection[str] = (),
    date_order: DateOrder | None = None,
    **reading: Any,
) -> plans.Plan:
    admit(access.actor, access.study)
    if not reason.strip():
        raise Refused("Give a reason, which is kept in the audit trail.")
    occasion = find_occasion(access.study, timepoint, instrument)
    with open_table(source, expected=["code", "completed_on", *occasion.instrument.questions], **reading) as table:
        pile = _Pile(access, occasion, table, missing, date_order)
    items = occasion.items

    def carry_out() -> None:
        if pile.sheets:
            responses, job = enter_sheets(
                actor=access.actor, study=access.study, sheets=list(pile.sheets.values()), reason=reason.strip()
            )
            if run_now(job).state != job.State.DONE:
                raise Refused(f"{len(responses):,} responses were stored, but are not scored yet. {job.error}")
        score_submitted(response_ids=[response.pk for response in pile.known if response.scored_at is None])

    return plans.Plan(
        new=len(pile.sheets),
        known=len(pile.known),
        warnings=table.warnings,
        headings=["Code", "Completed on", *items],
        rows=([code, each.completed_on, *map(each.answers.get, items)] for code, each in pile.sheets.items()),
        carry_out=carry_out,
    )


class _Pile:
    """Sorts the rows into new sheets and known responses, and reports the rest to the table."""

    def __init__(
        self, access: Access, occasion: Occasion, table: Table, missing: Collection[str], order: DateOrder | None
    ) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.known: list[Response] = []
        self._access, self._occasion, self._table = access, occasion, table
        self._left_out: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        adapt_for_import(table, occasion.instrument, [occasion.visit.key, occasion.visit.name])
        table.require("code")
        self._load(plans.check_length(table, MOST_ROWS))
        dated = [key for key, item in occasion.instrument.questions.items() if item.type == "date"]
        self._dates = table.dates("completed_on", *dated, order=order)
        # A label is read in the words that the participant was asked in, where it may stand for another code.
        worded = cache(
            partial(AnswerTable, table, missing=missing, date_order=self._dates.order, needed=occasion.items)
        )
        answers = worded(occasion.instrument)
        plans.warn_of_other_columns(
            table, [*answers.positions.values(), *table.spent, *map(table.position, ("code", "completed_on"))]
        )
        first_rows: dict[str, int] = {}
        for row in table:
            given = worded(self._wording(row)).given(row)
            if not plans.is_repeat(table, row, first_rows):
                self._sort(row, given)
        for sheet in self.sheets.values():
            answers.watch_dates(sheet.answers, sheet.completed_on)
        answers.warn_of_strays()
        answered = [(self._people[code], sheet.completed_on) for code, sheet in self.sheets.items()]
        for participant in without_consent(access.study, answered):
            message = "The study requires consent, and theirs is not recorded. Record it first."
            table.report(first_rows[participant.code], "code", participant.code, message)
        table.warnings = list(dict.fromkeys(table.warnings))
        table.warnings += [f"{why}: {_places(rows)}." for why, rows in self._left_out.items()]

    def _load(self, codes: list[str]) -> None:
        people = plans.matching(self._access.participants().select_related("site", "contact"), "code", codes)
        self._people = {participant.code: participant for participant in people}
        slot = self._occasion.visit
        visits = slot.timepoint.visits.filter(occurrence=slot.occurrence, unscheduled=slot.unscheduled)
        found = list(plans.matching(visits, "participant", [each.pk for each in self._people.values()]))
        self._visits = {visit.participant_id: visit for visit in found}
        responses = Response.objects.filter(instrument=self._occasion.instrument.key).with_definition()
        self._responses = {each.visit_id: [each] for each in plans.matching(responses, "visit", found)}
        self._versions = versions_for(self._access.study.pk)

    def _wording(self, row: Row) -> Instrument:
        version = self._versions(self._occasion.instrument.key)
        participant = self._people.get(self._table.cell(row, "code"))
        if participant is None or not version.packs:
            return self._occasion.instrument
        visit = self._visits.get(participant.pk)
        known = self._responses.get(visit.pk) if visit else None
        pack = known[0].pack if known else wording_for(version, participant).pack
        return version.worded(pack if pack and pack.fits(version) else None)

    def _sort(self, row: Row, given: Mapping[str, Any] | None) -> None:
        code = self._table.cell(row, "code")
        participant = self._people.get(code)
        day = self._completed_on(row, participant)
        if given is not None and not _answered(given) and not self._table.cell(row, "completed_on"):
            self._left_out[EMPTY][""].append(row.number)
            return
        try:
            questionnaire = self._questionnaire(participant)
        except Refused as refusal:
            self._table.report(row.number, "code", code, str(refusal))
            return
        if given is None:
            return
        participant, response = questionnaire.visit.participant, questionnaire.response
        completed_on = day or (response and response.completed_on) or participant.today()
        answers = self._counted(row, questionnaire, _answered(given), completed_on)
        if response:
            self._compare(row, response, answers, completed_on)
        else:
            key, visit = questionnaire.instrument.key, questionnaire.visit
            self.sheets[code] = Sheet(visit_id=visit.pk, instrument=key, answers=answers, completed_on=completed_on)

    def _questionnaire(self, participant: Participant | None) -> Questionnaire:
        if participant is None:
            where = "in this study" if self._access.site_ids is None else "at your sites"
            raise Refused(f"Nobody {where} has this code. Check its leading zeros, or enrol them first.")
        instrument, offered = self._occasion.instrument, []
        if visit := self._visits.get(participant.pk):
            visit.participant = participant
            offered = questionnaires_at(visit, self._responses.get(visit.pk, []), self._versions)
        questionnaire = next((each for each in offered if each.instrument.key == instrument.key), None)
        if questionnaire is None:
            raise Refused(f"This participant is not given {instrument.short_title} at {self._occasion.visit.name}.")
        if reason := questionnaire.held_back:
            raise Refused(reason)
        if questionnaire.response and not questionnaire.is_submitted:
            raise Refused("Conflict: this questionnaire has been started. Finish or finalise it from their record.")
        return questionnaire

    def _completed_on(self, row: Row, participant: Participant | None) -> date | None:
        if text := self._table.cell(row, "completed_on"):
            try:
                day = self._dates.read(text)
                if day < EARLIEST or (participant and day > participant.today()):
                    raise CellError(f"This must be a day from {EARLIEST.year} to today.")
            except CellError as error:
                self._table.report(row.number, "completed_on", text, str(error))
            else:
                return day
        return None

    def _counted(self, row: Row, questionnaire: Questionnaire, given: dict[str, Any], day: date) -> dict[str, Any]:
        """The answers that belong to this visit and that the logic shows."""
        instrument, parts, response = questionnaire.instrument, questionnaire.parts, questionnaire.response
        asked = {key: given.get(key) for key, item in instrument.questions.items() if item.part in parts}
        attributes = response.attributes if response else questionnaire.visit.participant.all_attributes
        counted = _answered(Flow(instrument, asked, parts=parts, attributes=attributes, today=day).answers)
        if given and given.keys().isdisjoint(asked):
            message = f"Its answers are all to items that are not given at this visit: {name_some(given)}."
            self._table.report(row.number, "", "", message)
        for key in given:
            if key not in counted:
                self._left_out[SKIPPED if key in asked else NOT_GIVEN][key].append(row.number)
        return counted

    def _compare(self, row: Row, response: Response, answers: dict[str, Any], completed_on: date) -> None:
        stored = _answered(response.answers) | {"completed_on": response.completed_on}
        given = answers | {"completed_on": completed_on}
        for key in stored | given:
            if stored.get(key) != given.get(key):
                held = quote(plans.written(stored[key])) if key in stored else "no answer"
                message = f"Conflict: the stored response has {held} here. To change it, correct that response."
                self._table.report(row.number, key, self._table.cell(row, key), message)
        self.known.append(response)


def _answered(answers: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in answers.items() if value is not None}


def _places(rows_by_item: Mapping[str, list[int]]) -> str:
    rows = sorted({row for each in rows_by_item.values() for row in each})
    where = f"{'row' if len(rows) == 1 else 'rows'} {name_some(map(str, rows))}"
    return f"{items} in {where}" if (items := name_some(rows_by_item)) else where
