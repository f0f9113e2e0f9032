"""The whole summary: whose it is, and a section for each instrument."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.dateformat import format as format_date

from epro.reports.summary.history import histories_of
from epro.reports.summary.notes import gathered
from epro.reports.summary.sections import Section, section_of
from epro.studies.models import Participant, Visit

DATE = "j M Y"


@dataclass(frozen=True)
class Summary:
    """Templates get this and not the participant, so they cannot show what the reader may not see."""

    code: str
    name: str
    study: str
    facts: list[tuple[str, str]]
    sections: list[Section]

    @property
    def cautions(self) -> list[tuple[str, str]]:
        """Each once, with the instruments that it applies to."""
        return gathered((each.instrument.short_title, text) for each in self.sections for text in each.cautions)


def summarise(participant: Participant, *, identify: bool) -> Summary:
    visits = list(participant.visits.select_related("timepoint").prefetch_related("timepoint__assignments"))
    sections = [section_of(history, identify=identify) for history in histories_of(participant, visits)]
    name = participant.contact.name if identify else ""
    return Summary(
        participant.code, name, participant.study.name, list(_facts(participant, visits, identify)), sections
    )


def _facts(participant: Participant, visits: Sequence[Visit], identify: bool) -> Iterator[tuple[str, str]]:
    """Never the arm: whoever reads a summary may be the one who assesses the patient."""
    if identify and participant.contact.birth_date:
        yield "Born", format_date(participant.contact.birth_date, DATE)
    yield "Site", participant.site.name
    yield "Started", format_date(participant.start_date, DATE)
    values = participant.all_attributes if identify else participant.attributes
    yield from ((each.label, values[each.key]) for each in participant.study.attributes.all() if values.get(each.key))
    today = participant.today()
    if participant.status != Participant.Status.ACTIVE:
        yield "Status", participant.get_status_display()
    elif coming := [visit for visit in visits if visit.status(today) in (Visit.Status.DUE, Visit.Status.UPCOMING)]:
        yield "Next visit", f"{coming[0].name}, due {format_date(coming[0].due_on, DATE)}"
