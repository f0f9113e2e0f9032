"""What a new version of an instrument does to the studies that give it."""

from collections.abc import Iterator

from django.db.models import Q

from epro.catalogue.models import Version
from epro.studies.models import Assignment, Pin, Study
from epro.studies.setup.instruments_used import entered_attributes
from instruments.attention_texts import rule_text
from instruments.definition import Instrument
from instruments.errors import ExpressionError
from instruments.loader.alerts import read_alert
from instruments.measures import measures_of
from instruments.reasons import listed


def studies_giving(key: str) -> list[Study]:
    """The studies that give the instrument and follow an administrator's uploads of it."""
    giving = Q(timepoints__assignments__instrument=key) | Q(diaries__instrument=key)
    following = Study.objects.filter(giving, follows_uploads=True).exclude(own_versions__key=key)
    return list(following.distinct().order_by("key"))


def _reach(key: str, studies: list[Study]) -> Iterator[str]:
    if studies:
        names = ", ".join(f"{study} ({study.get_state_display().lower()})" for study in studies)
        yield f"New responses will use it in {names}. Those already begun keep their version."
        for study in studies:
            if study.locked_at:
                yield f"{study} is locked, so it keeps its version unless it is unlocked."
    if Pin.objects.filter(instrument=key, version__study=None, study__follows_uploads=False).exists():
        yield "Studies that have pinned their versions keep them. Their coordinators are offered this one."
    elif not studies:
        yield "No study gives it."


def breakages(study: Study, new: Instrument) -> Iterator[str]:
    """What the new version would stop working in the study. Each is a reason to refuse."""
    given = Assignment.objects.filter(timepoint__study=study, instrument=new.key).values_list("parts", flat=True)
    for part in sorted({part for parts in given for part in parts} - {part.id for part in new.parts}):
        yield f"{study} gives the part ‘{part}’, which this version lacks."
    for rule in study.alert_rules.filter(instrument=new.key):
        try:
            read_alert(new, "", title=rule.title, when=rule.when, safety=rule.safety)
        except ExpressionError as error:
            yield f"The alert rule ‘{rule}’ of {study} would stop working: {error}."
    for name in sorted(entered_attributes(new).keys() - set(study.attributes.values_list("key", flat=True))):
        yield f"This version shows the attribute ‘{name}’, which {study} does not record."
    if (
        new.wording == "stand-in"
        and study.state == Study.State.LIVE
        and not (study.synthetic or study.stand_in_accepted)
    ):
        yield f"This version has stand-in wording, which {study} has not acknowledged."


def consequences(current: Version, proposed: Version, studies: list[Study]) -> Iterator[str]:
    """What the publisher is told, and has to confirm."""
    old, new = current.instrument, proposed.instrument
    yield f"{new.key} becomes version {current.number + 1} of {old.title}."
    yield from _reach(new.key, studies)
    kinds = {
        "questions": old.questions.keys() - new.questions.keys(),
        "scores": old.scores.keys() - new.scores.keys(),
        "alerts": {
            rule.title + " (a safety alert)" * rule.safety
            for name, rule in old.alerts.items()
            if name not in new.alerts
        },
    }
    for kind, gone in kinds.items():
        if gone:
            yield f"It no longer has these {kind}: {', '.join(sorted(gone))}."
    yield from _attention_changes(old, new)
    for study in studies:
        yield from _own_rules_lost(study, old, new)
    for pack in current.packs.values():
        if not pack.fits(proposed):
            yield f"Its {pack.language_name} wording will need renewing; until then those participants are not asked."


def _attention_changes(old: Instrument, new: Instrument) -> Iterator[str]:
    """The attention rules that come, change or go. Scores and questions that change alike are told together."""
    before, after = measures_of(old), measures_of(new)
    alike: dict[tuple[str, str], list[str]] = {}
    reaches_stored = False
    for key, measure in (before | after).items():
        was, now = (rule_text(each[key]) if key in each else "" for each in (before, after))
        if was != now:
            alike.setdefault((was, now), []).append(f"‘{measure.title}’")
            reaches_stored |= key in before and key in after and before[key].scale == after[key].scale
    for (was, now), titles in alike.items():
        if not now:
            yield f"It no longer has an attention rule for {listed(titles)}. The rule was: {was}"
        elif was:
            yield f"The attention rule for {listed(titles)} changes. It was: {was} It becomes: {now}"
        else:
            yield f"It adds an attention rule for {listed(titles)}: {now}"
    if reaches_stored:
        yield (
            "Where the scale is the same, this applies to the responses already stored too, with no alert or email. "
            "A study’s own attention rules still come first."
        )


def _own_rules_lost(study: Study, old: Instrument, new: Instrument) -> Iterator[str]:
    before, after = measures_of(old), measures_of(new)
    for rule in study.attention_rules.filter(instrument=new.key).order_by("pk"):
        was, now = before.get(rule.measure), after.get(rule.measure)
        if was and was.scale == rule.scale and not (now and now.scale == rule.scale):
            why = "its scale changes" if now else "this version cannot have one for it"
            yield f"The attention rule that {study} set for ‘{was.title}’ will not apply to new responses, as {why}."
