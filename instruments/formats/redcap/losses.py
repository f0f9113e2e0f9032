"""What a definition holds that a REDCap dictionary has no place for."""

from collections.abc import Iterator

from instruments.definition import Instrument, Item, Rights, Score
from instruments.formats.ranks import Rank
from instruments.numbers import exact


def losses(instrument: Instrument) -> Iterator[tuple[str, str]]:
    """What REDCap has no place for, each as the id concerned (none for the whole instrument) and a sentence."""
    whole = {
        "Its stand-in wording is not the validated wording.": instrument.wording == "stand-in",
        Rank.ASKED.of("Its parts are all on one form, so REDCap asks them at one visit."): len(instrument.parts) > 1,
        "Its reminder is shown once, not on every page.": instrument.reminder
        or any(part.reminder for part in instrument.parts),
        "Its texts for follow-up visits are left out.": instrument.follow_up_introduction
        or instrument.follow_up_reminder,
        "Its short title, patients' title, time to complete, rights, note, marks and highlights are left out.": (
            {instrument.short_title, instrument.patient_title} != {instrument.title}
            or instrument.rights != Rights()
            or any((instrument.note, instrument.marks, instrument.highlights))
        ),
        "Its rules for what needs a clinician's attention are left out.": instrument.attention,
        "Its CDISC codes are left out.": instrument.cdisc_category,
        "Its FHIR address and terminology codes are left out.": any(instrument.fhir)
        or instrument.codings
        or any(item.codings for item in instrument.items.values())
        or any(score.codings for score in instrument.scores.values())
        or any(option.system for item in instrument.items.values() for option in item.options),
        "Its LOINC codes are left out.": instrument.loinc
        or any(item.loinc for item in instrument.items.values())
        or any(score.loinc for score in instrument.scores.values()),
    }
    yield from (("", reason) for reason, applies in whole.items() if applies)
    for name, attribute in instrument.attributes.items():
        if attribute.source:
            yield (
                name,
                Rank.ASKED.of("What it reads from elsewhere becomes a text field. Fill that in, or pipe into it."),
            )
        else:
            yield name, "An attribute becomes a text field, for staff to fill in before the survey."
    for name in instrument.parameters:
        yield name, "A parameter's value is written into the formulas."
    for item in instrument.items.values():
        yield from ((item.id, reason) for reason, applies in _of_item(item).items() if applies)
    for score in instrument.scores.values():
        yield from ((score.id, reason) for reason, applies in _of_score(score).items() if applies)
    for name in instrument.checks:
        yield name, Rank.CHECKED.of("This check of its answers is left out: set it up as a Data Quality rule.")
    for name, alert in instrument.alerts.items():
        kind = "safety alert" if alert.safety else "alert"
        rank = Rank.SAFETY if alert.safety else Rank.DETAIL
        yield name, rank.of(f"This {kind} is left out: set it up under Alerts & Notifications.")


def _of_item(item: Item) -> dict[str, object]:
    return {
        "Its options' values are written into the formulas, and “does not apply” is an ordinary choice.": any(
            option.does_not_apply or option.value != exact(option.code) for option in item.options
        ),
        "REDCap's slider takes only whole numbers; one with fractional ends is a number box.": item.type == "vas",
        "Its label for staff and its marks are left out.": (item.label != item.text and not item.implied) or item.marks,
        Rank.ASKED.of("In REDCap it is optional, as there is no prompt that a patient can pass."): item.required
        == "prompt",
        Rank.ASKED.of(f"Its length of time is typed as one number, in {item.unit}."): item.is_duration,
        Rank.CHECKED.of("REDCap does not check that it is a telephone number."): item.format == "phone",
        "Its boxes cannot be searched.": item.searchable and item.type == "multiple",
    }


def _of_score(score: Score) -> dict[str, object]:
    return {
        Rank.SCORE.of("Its bands are left out."): score.bands,
        "Its reference values and threshold of change are left out.": score.reference or score.threshold,
        "Its range, direction, rounding for display and marks are left out.": (
            score.better or score.marks or score.decimals != 1 or (score.min, score.max) != (None, None)
        ),
    }
