"""The blank form."""

from dataclasses import dataclass
from typing import Any

from django.utils import timezone, translation
from django.utils.text import Truncator

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Pack
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.skips import instructions
from epro.documents.pdf import Paper, render_pdf
from epro.errors import Refused
from epro.responses.entry.agenda import Questionnaire
from epro.studies.language.patient_texts import urgent_help
from epro.studies.language.wording_choice import wording_for
from epro.studies.staff.access import Permission, require
from instruments.definition import Item
from instruments.numbers import written

TEMPLATE = "coordination/entry/blank_pdf.html"


@dataclass(frozen=True)
class Printed:
    item: Item
    number: int | None
    heading: str
    text: str
    hint: str
    options: list[tuple[object, str]]
    ends: list[tuple[str, str]]
    """A scale's lowest and highest values, each with its label."""
    before: str
    after: str


def print_blank(layout: Layout, paper: Paper, pack: Pack | None = None) -> bytes:
    """A blank form's PDF, for nobody in particular, with gaps for the code and the attributes."""
    title = layout.instrument.short_title
    with translation.override(layout.instrument.language):
        context = _context(layout) | {"pack": pack}
        return render_pdf(TEMPLATE, context, identification=title, made_at=timezone.localtime(), paper=paper)


def print_for_visit(*, actor: Actor, questionnaire: Questionnaire, paper: Paper) -> bytes:
    """The PDF of the form for one participant's visit. Call it outside a transaction, as printing is slow."""
    visit, instrument = questionnaire.visit, questionnaire.instrument
    participant, study = visit.participant, visit.participant.study
    require(actor, Permission.COORDINATE, participant)
    if not (questionnaire.response or questionnaire.completed_by) and (
        lack := wording_for(questionnaire.version, participant).lack
    ):
        raise Refused(lack)
    layout = Layout(instrument, questionnaire.parts, participant.all_attributes, visit.is_follow_up)
    if questionnaire.response:
        layout = Layout.of(questionnaire.response)
    names = [participant.code, visit.name, instrument.short_title, Truncator(study.name).chars(80)]
    if questionnaire.completed_by:
        names.insert(3, f"For a {questionnaire.completed_by}, not the patient")
    personal: dict[str, Any] = {
        "code": participant.code,
        "contact": participant.site.contact,
        "pack": questionnaire.pack,
    }
    # Paper cannot show help when a worrying answer is given, so it is there from the start.
    watched = study.alert_rules.filter(instrument=instrument.key, safety=True)
    if not questionnaire.completed_by and (any(rule.safety for rule in instrument.alerts.values()) or watched.exists()):
        personal["urgent_help"] = urgent_help(participant.site, participant.language)
    # On paper the skip instructions quote the answers, so the whole form is in the questions' language.
    with translation.override(instrument.language):
        pdf = render_pdf(
            TEMPLATE,
            _context(layout) | personal,
            identification=" · ".join(names),
            made_at=timezone.localtime(timezone=participant.zone),
            paper=paper,
            synthetic=study.synthetic,
            test=participant.is_test,
        )
    record(actor, Entry("form.printed", participant, visit, new={"instrument": instrument.key}))
    return pdf


def _context(layout: Layout) -> dict[str, Any]:
    instrument, fill, skips = layout.instrument, layout.fill, instructions(layout)

    def printed(item: Item, previous: Item | None) -> Printed:
        ends = ((item.min, item.min_label), (item.max, item.max_label))
        return Printed(
            item=item,
            number=layout.numbers.get(item.id),
            heading="" if previous and previous.heading == item.heading else fill(item.heading),
            text=fill(item.text),
            hint=fill(item.hint),
            options=[(option.code, fill(option.label)) for option in item.options],
            ends=[(written(end), fill(label)) for end, label in ends if end is not None],
            before=skips.before.get(item.id, ""),
            after=skips.after.get(item.id, ""),
        )

    parts = [
        {
            "title": fill(part.title),
            "introduction": fill(part.introduction),
            "reminder": fill(instrument.reminder_for(part, follow_up=layout.follow_up)),
            "items": [printed(*pair) for pair in zip(part.items, (None, *part.items), strict=False)],
        }
        for part in layout.parts
    ]
    return {
        "instrument": instrument,
        "title": fill(instrument.patient_title),
        "introduction": fill(instrument.introduction_for(follow_up=layout.follow_up)),
        "parts": parts,
        "has_lines": any(item.type == "vas" for item in layout.items),
    }
