"""The blank form."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import segno
from django.conf import settings
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.text import Truncator

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.catalogue.models import Pack
from epro.catalogue.versions import instrument_keys
from epro.coordination.entry.cells import DECLINED
from epro.coordination.entry.layout import Layout
from epro.coordination.entry.paper_version import PRINTED
from epro.coordination.entry.skips import instructions
from epro.documents.pdf import Paper, render_pdf
from epro.errors import Refused
from epro.portal.questions.fields import picture_of
from epro.portal.questions.paired_boxes import boxes
from epro.responses.entry.agenda import Questionnaire
from epro.responses.sources.pinning import quoted_for
from epro.studies.language.patient_texts import urgent_help
from epro.studies.language.wording_choice import wording_for
from epro.studies.models import Study
from epro.studies.setup.own_forms import own_keys
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Permission, require
from instruments.definition import Instrument, Item
from instruments.numbers import written

TEMPLATE = "coordination/entry/blank_pdf.html"
MOST_OPTIONS_PRINTED = 40  # of a searchable list; a longer one is answered in writing


@dataclass(frozen=True)
class PrintedOption:
    code: object
    label: str
    is_apart: bool = False
    cell: str = ""
    """The typist's cell, where it is not the question's own."""
    say: str = ""
    """What the line after it asks for."""


@dataclass(frozen=True)
class Printed:
    item: Item
    number: int | None
    heading: str
    text: str
    hint: str
    options: list[PrintedOption]
    ends: list[tuple[str, str]]
    """A scale's lowest and highest values, each with its label."""
    before: str
    after: str
    declining: PrintedOption | None = None
    is_written_in: bool = False
    boxes: tuple[str, ...] = ()
    picture: str = ""
    picture_description: str = ""


def print_blank(layout: Layout, paper: Paper, pack: Pack | None = None, *, version: int | None = None) -> bytes:
    """A blank form's PDF, for nobody in particular, with gaps for the code and the attributes."""
    title = _named(layout, version)
    with translation.override(layout.instrument.language):
        context = _context(layout) | {"pack": pack, "version": version}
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
    layout = Layout(instrument, questionnaire.parts, quoted_for(questionnaire), visit.is_follow_up)
    if questionnaire.response:
        layout = Layout.of(questionnaire.response)
    layout = layout.among(forms_read(layout.instrument, study, participant.site_id))
    number = questionnaire.version.number
    entry = reverse("coordination:enter_paper", args=[study.key, visit.pk, instrument.key])
    names = [participant.code, visit.name, _named(layout, number), Truncator(study.name).chars(80)]
    if questionnaire.completed_by:
        names.insert(3, f"For a {questionnaire.completed_by}, not the patient")
    personal: dict[str, Any] = {
        "code": participant.code,
        "contact": participant.site.contact,
        "pack": questionnaire.pack,
        "version": number,
        "qr_code": segno.make_qr(f"{settings.EPRO_BASE_URL}{entry}?version={number}").svg_data_uri(border=2),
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
    printed = {"instrument": instrument.key, "version": number, "visit": visit.key}
    record(actor, Entry(PRINTED, participant, visit, new=printed))
    return pdf


def forms_read(instrument: Instrument, study: Study, site_id: int | None = None) -> dict[str, Instrument]:
    """The other forms that an instrument reads, of those that the study has."""
    keys = {at.form for at in instrument.read_elsewhere.values()} & {*own_keys(study), *instrument_keys()}
    return {key: version_for(study.pk, key, site_id).instrument for key in keys}


def _named(layout: Layout, version: int | None) -> str:
    return layout.instrument.short_title + (f", version {version}" if version else "")


def _options(layout: Layout, item: Item, *, is_written_in: bool) -> list[PrintedOption]:
    says = {box.host_option: box for box in layout.instrument.companions.get(item.id, ()) if not box.declines}
    options = []
    for option in item.options:
        box = says.get(option.code)
        if box or option.exclusive or option.does_not_apply or not is_written_in:
            line = (layout.cells[box.id], layout.fill(box.text)) if box else ()
            options.append(PrintedOption(option.code, layout.fill(option.label), option.exclusive, *line))
    return options


def _context(layout: Layout) -> dict[str, Any]:
    instrument, fill, skips = layout.instrument, layout.fill, instructions(layout)

    def printed(item: Item, previous: Item | None) -> Printed:
        ends = ((item.min, item.min_label), (item.max, item.max_label))
        is_written_in = item.searchable and len(item.options) > MOST_OPTIONS_PRINTED
        box = instrument.declined_ids.get(item.id)
        return Printed(
            item=item,
            number=layout.numbers.get(item.id),
            heading="" if previous and previous.heading == item.heading else fill(item.heading),
            text=fill(item.text),
            hint=fill(item.hint),
            options=_options(layout, item, is_written_in=is_written_in),
            declining=PrintedOption(DECLINED, instrument.items[box].text, True, layout.cells[box]) if box else None,
            is_written_in=is_written_in,
            boxes=tuple(each.label for each in boxes(item, None)) if item.is_duration else (),
            picture=picture_of(instrument, item),
            picture_description=fill(item.image_description),
            ends=[(written(end), fill(label)) for end, label in ends if end is not None],
            before=skips.before.get(item.id, ""),
            after=skips.after.get(item.id, ""),
        )

    parts = [
        {
            "title": fill(part.title),
            "introduction": fill(part.introduction),
            "reminder": fill(instrument.reminder_for(part, follow_up=layout.follow_up)),
            "items": [
                printed(item, previous)
                for previous, item in pairwise((None, *(each for each in part.items if not each.host)))
                if item
            ],
        }
        for part in layout.parts
    ]
    return {
        "instrument": instrument,
        "title": fill(instrument.patient_title),
        "introduction": fill(instrument.introduction_for(follow_up=layout.follow_up)),
        "parts": parts,
        "has_required": any(item.required for item in layout.items),
        "has_lines": any(item.type == "vas" for item in layout.items),
    }
