"""What a definition holds and a FHIR Questionnaire has no place for."""

from collections.abc import Iterator

from instruments.definition import Instrument
from instruments.formats.conversion import Finding
from instruments.formats.ranks import Rank


def omissions(instrument: Instrument) -> Iterator[Finding]:
    key = instrument.key
    for name, alert in instrument.alerts.items():
        rank = Rank.SAFETY if alert.safety else Rank.DETAIL
        yield Finding(
            key, name, rank.of(f"This {'safety ' * alert.safety}alert is left out: a Questionnaire has no alerts.")
        )
    for name in instrument.checks:
        yield Finding(key, name, Rank.CHECKED.of("This check of its answers is left out."))
    for score in instrument.scores.values():
        if score.bands:
            yield Finding(key, score.id, Rank.SCORE.of("Its bands are left out."))
        if score.reference or score.threshold is not None:
            yield Finding(key, score.id, "Its reference values and threshold of change are left out.")
    if instrument.attention:
        yield Finding(key, "", "Its rules for what needs a clinician's attention are left out.")
    if instrument.cdisc_category:
        yield Finding(key, "", "Its CDISC codes are left out.")
    if instrument.highlights:
        yield Finding(key, "", "The answers that its summary picks out are not marked.")
    noted = (each.note or each.marks or each.average != "mean" for each in instrument.scores.values())
    if instrument.marks or any(noted) or any(item.marks for item in instrument.items.values()):
        yield Finding(key, "", "Its notes for staff on scoring, and on where each rule comes from, are left out.")
    yield from _changes(instrument)


def _changes(instrument: Instrument) -> Iterator[Finding]:
    key = instrument.key
    for part in instrument.parts:
        if part.baseline:
            yield Finding(key, part.id, "Other systems will not know that this part is answered once, at baseline.")
    for item in instrument.items.values():
        if item.soft_limits:
            yield Finding(
                key, item.id, Rank.CHECKED.of("Its limits become firm, where they only prompted a second look.")
            )
        if item.required == "prompt" or (item.required and item.prefer_not_to_say):
            yield Finding(key, item.id, Rank.ASKED.of("Other systems will take it as optional."))
        if item.prefer_not_to_say:
            yield Finding(
                key, item.id, Rank.ASKED.of("Other systems will ask “Prefer not to say” as a question of its own.")
            )
        if item.is_duration:
            yield Finding(
                key,
                item.id,
                Rank.ASKED.of(f"Other systems will ask for its length of time as one number, in {item.unit}."),
            )
    for name, attribute in instrument.attributes.items():
        if attribute.source:
            reason = (
                "It is read from elsewhere. Unless another system puts it in the response's extension, it is blank."
            )
            yield Finding(key, name, Rank.ASKED.of(reason))
