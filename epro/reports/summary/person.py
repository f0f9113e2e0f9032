"""The whole summary: whose it is, what stands out, and a section for each instrument."""

from collections.abc import Iterator
from dataclasses import dataclass

from epro.reports.summary.alerts import Alerts, alerts_of
from epro.reports.summary.attention import Attention, attention_of
from epro.reports.summary.diaries import Diary, diary_of
from epro.reports.summary.external import ExternalTable, external_tables
from epro.reports.summary.history import History, histories_of
from epro.reports.summary.notes import gathered
from epro.reports.summary.records import Records, records_of
from epro.reports.summary.sections import Section, section_of
from epro.responses.results.caseload import reviews_of
from epro.studies.models import Participant, Visit
from epro.studies.schedule.removed_visits import status_of
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access, Permission
from epro.web.dates import shown_date

STATUSES: dict[str, str] = {
    Participant.Status.WITHDRAWN: "This participant withdrew",
    Participant.Status.LOST: "This participant was lost to follow-up",
    Participant.Status.DIED: "This participant died",
}


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Templates get this and not the participant, so they cannot show what the reader may not see."""

    code: str
    name: str
    study: str
    status: str
    alerts: Alerts
    facts: list[tuple[str, str]]
    sections: list[Section]
    diaries: list[Diary]
    external: list[ExternalTable]
    unstarted: list[tuple[str, str]]
    """Each instrument that has been due and was never started, with its visits."""
    attention: Attention | None = None

    @property
    def is_clear(self) -> bool:
        """Whether nothing needs attention."""
        return not (self.alerts.open or (self.attention and self.attention.reasons))

    @property
    def may_show_green(self) -> bool:
        return self.is_clear and not (self.attention and {*self.attention.gaps} - {*self.attention.missed})

    @property
    def cautions(self) -> list[tuple[str, str]]:
        """Each caution once, with the instruments that it applies to."""
        parts: list[Section | Diary] = [*self.sections, *self.diaries]
        return gathered((each.instrument.short_title, text) for each in parts for text in each.cautions)

    @property
    def briefs(self) -> list[Section]:
        """The sections, those with a worsening first."""
        return sorted(self.sections, key=lambda section: all(each.flag != "Worse" for each in section.sentences))


def summarise(participant: Participant, access: Access) -> Summary:
    identify = access.can(Permission.IDENTIFY)
    records = records_of(participant, access)
    at_visits, diaries = histories_of(participant, records)
    started = [each for each in at_visits.values() if each.responses]
    unstarted = gathered(
        (version_for(participant.study_id, key, participant.site_id).instrument.short_title, _never_started(each))
        for key, each in at_visits.items()
        if each.occasions and not each.responses
    )
    # A review's note is free text, which may say who someone is.
    reviews = reviews_of([participant.pk])[participant.pk] if identify else []
    return Summary(
        code=participant.code,
        name=participant.contact.name if identify else "",
        study=participant.study.name,
        status=_status(participant),
        alerts=alerts_of(participant, records.alerts),
        facts=list(_facts(participant, records, access)),
        sections=[section_of(each, identify=identify) for each in started],
        external=external_tables(records.external),
        diaries=[diary_of(each, identify=identify) for each in diaries],
        unstarted=unstarted,
        attention=attention_of([*started, *diaries], reviews, unstarted),
    )


def _never_started(history: History) -> str:
    *earlier, last = history.occasions
    before = f" or at {len(earlier)} earlier visit{'s' * (len(earlier) > 1)}" if earlier else ""
    return f"Not started at {last.name} (due {shown_date(last.due_on)}){before}."


def _status(participant: Participant) -> str:
    if participant.is_test:
        return "This is a test participant. Their answers are in no export or figure."
    if participant.in_error_at:
        return "This enrolment was made in error. Its answers are left out of exports and analyses."
    if participant.status not in STATUSES:
        return ""
    when = f" on {shown_date(participant.status_on)}" if participant.status_on else ""
    data = " Their data are withdrawn from exports and analyses." if participant.data_withdrawn else ""
    return f"{STATUSES[participant.status]}{when}.{data}"


def _facts(participant: Participant, records: Records, access: Access) -> Iterator[tuple[str, str]]:
    identify = access.can(Permission.IDENTIFY)
    if identify and participant.contact.birth_date:
        yield "Born", shown_date(participant.contact.birth_date)
    yield "Site", participant.site.name
    if access.sees_arms and participant.arm:
        yield "Arm", participant.arm.name
    yield "Started", shown_date(participant.start_date)
    values = participant.all_attributes if identify else participant.attributes
    yield from ((each.label, values[each.key]) for each in records.attributes if values.get(each.key))
    today = participant.today()
    coming = [visit for visit in records.visits if status_of(visit, today) in (Visit.Status.DUE, Visit.Status.UPCOMING)]
    if coming and participant.status == Participant.Status.ACTIVE:
        yield (
            "Next visit",
            f"{coming[0].name}, due {'since ' * (coming[0].due_on < today)}{shown_date(coming[0].due_on)}",
        )
