"""What a study still needs before it can go live. A new check is a function added to `CHECKS`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from epro.audit.actors import Actor
from epro.audit.trail import Entry, record
from epro.errors import Refused
from epro.studies.language.patient_texts import urgent_help
from epro.studies.language.wording_choice import has_safety_alert, is_on_stand_in
from epro.studies.models import Assignment, Role, Study, Timepoint
from epro.studies.schedule.windows import timepoints_of
from epro.studies.setup.instruments_used import instruments_of, titles, versions_used
from epro.studies.setup.readings import given_by_timepoint, reading_faults
from epro.studies.setup.study_versions import versions_in_force
from epro.studies.staff.members import clinicians_at
from instruments.definition import Instrument, Part
from instruments.errors import ExpressionError
from instruments.loader.alerts import read_alert
from instruments.measures import measures_of
from instruments.reasons import listed


@dataclass(frozen=True)
class Gap:
    section: str
    """The part of set-up that mends it: `sites`, `schedule`, `consent`, `team`…"""
    text: str
    blocks: bool = True
    """Whether the gap stops the study from going live. Otherwise it is advice."""


def _sites(study: Study) -> Iterator[Gap]:
    sites = study.sites.all()
    if not sites:
        yield Gap("sites", "Add at least one site.")
    for site in sites:
        if not site.contact:
            yield Gap("sites", f"Say whom patients at {site} can contact.", blocks=False)


def _schedule(study: Study) -> Iterator[Gap]:
    arms_given = set(Assignment.objects.filter(timepoint__study=study, until=None).values_list("arm", flat=True))
    if not arms_given and not study.diaries.filter(until=None).exists():
        yield Gap("schedule", "Give an instrument at a timepoint, or add a diary.")
        return
    giving = Assignment.objects.filter(timepoint__study=study, until=None).values("timepoint")
    for timepoint in study.timepoints.filter(until=None).exclude(pk__in=giving):
        yield Gap("schedule", f"Nothing is asked at {timepoint}, so it has no visits.", blocks=False)
    if arms_given and None not in arms_given:
        for arm in study.arms.exclude(pk__in=arms_given):
            yield Gap("schedule", f"The arm {arm} is asked nothing at any timepoint.", blocks=False)


def _baselines(study: Study) -> Iterator[Gap]:
    assignments = Assignment.objects.filter(timepoint__study=study, until=None)
    for instrument in instruments_of(study):
        given = [each.parts for each in assignments if each.instrument == instrument.key]
        for part in instrument.parts:
            if part.baseline and given and not any(not parts or part.id in parts for parts in given):
                text = f"{instrument.short_title} is scored with its part ‘{part.title}’, which no timepoint gives."
                yield Gap("schedule", text, blocks=False)


def _repeated_baselines(study: Study) -> Iterator[Gap]:
    for instrument in instruments_of(study):
        for text in baseline_warnings(study, instrument).values():
            yield Gap("schedule", text, blocks=False)


def baseline_warnings(study: Study, instrument: Instrument) -> dict[Timepoint, str]:
    """A warning for each timepoint that asks a baseline part again beside follow-up parts, in any arm.

    Such a visit is scored with its own answers to that part, which can look like a change in the patient.
    """
    if not any(part.baseline for part in instrument.parts):
        return {}
    timepoints, again = timepoints_of(study), dict[Timepoint, set[str]]()
    for arm_id in (None, *study.arms.values_list("pk", flat=True)):
        asked: set[str] = set()
        for timepoint in timepoints:
            parts = _parts_given(timepoint, instrument, arm_id)
            once = {part.id for part in parts if part.baseline}
            repeated = once if timepoint.occurrences > 1 else once & asked
            if repeated and len(once) < len(parts):
                again.setdefault(timepoint, set()).update(repeated)
            asked |= once
    return {each: _baseline_warning(instrument, each, again[each]) for each in timepoints if each in again}


def _parts_given(timepoint: Timepoint, instrument: Instrument, arm_id: int | None) -> list[Part]:
    theirs = (each for each in timepoint.given_under(None) if each.arm_id in (None, arm_id))
    given = [each.parts for each in theirs if each.instrument == instrument.key]
    return [part for part in instrument.parts if any(not parts or part.id in parts for parts in given)]


def _baseline_warning(instrument: Instrument, timepoint: Timepoint, parts: set[str]) -> str:
    names = listed([f"‘{part.title or part.id}’" for part in instrument.parts_for(parts)])
    asks, visit = ("again at every visit", "Each") if timepoint.occurrences > 1 else ("again", "That visit")
    return (
        f"{timepoint} asks {names} of {instrument.short_title} {asks}. {visit} is then scored with its own answers, "
        "not the baseline’s, so its scores cannot be compared with other visits’. "
        f"Give {'those parts' if len(parts) > 1 else 'that part'} only once, at baseline."
    )


def _unseen_staff_forms(study: Study) -> Iterator[Gap]:
    by_arm = Assignment.objects.filter(timepoint__study=study, completed_by=Role.CLINICIAN, until=None).exclude(
        arm=None
    )
    for name in dict.fromkeys(by_arm.values_list("timepoint__name", flat=True)) if study.hide_arms else ():
        text = f"Arms are hidden, so clinicians are not shown a form that {name} gives by arm. Give it to everyone."
        yield Gap("schedule", text, blocks=False)


def _consent(study: Study) -> Iterator[Gap]:
    if study.requires_consent and not study.consent_versions.exists():
        yield Gap("consent", "Publish the information that participants consent to.")


def _team(study: Study) -> Iterator[Gap]:
    if not study.memberships.filter(role=Role.CLINICIAN, user__is_active=True).exists():
        completes = Assignment.objects.filter(timepoint__study=study, completed_by=Role.CLINICIAN, until=None).exists()
        also = " or to complete the clinician's forms" if completes else ""
        yield Gap("team", f"The team has no clinician to read the results{also}.", blocks=False)


def has_safety_rule(study: Study) -> bool:
    asked = (each for version in versions_used(study) for each in versions_in_force(study.pk, version.key))
    return any(has_safety_alert(each.instrument) for each in asked) or study.alert_rules.filter(safety=True).exists()


def _safety_cover(study: Study) -> Iterator[Gap]:
    if not has_safety_rule(study):
        return
    for site in study.sites.all():
        if urgent_help(site, "en") is None:
            yield Gap("sites", f"The study has a safety alert: write the urgent help text of {site}.")
        clinicians = set(clinicians_at(study, site).values_list("pk", flat=True))
        for role, user_id in (("recipient", site.alert_recipient_id), ("deputy", site.alert_deputy_id)):
            if user_id not in clinicians:
                yield Gap("sites", f"The study has a safety alert: choose a clinician as the {role} at {site}.")


def _safety_wording(study: Study) -> Iterator[Gap]:
    for instrument in filter(has_safety_alert, stand_ins(study)):
        name = instrument.short_title
        yield Gap(
            "schedule",
            f"{name} has a safety alert, so it cannot be used on stand-in wording. "
            f"The study cannot go live until {name} has a wording pack or is taken out of the grid.",
        )


def _earlier_translations(study: Study) -> Iterator[Gap]:
    for version in versions_used(study):
        for pack in version.packs.values():
            if pack.fits(version) and pack.texts_since_corrected(version):
                text = (
                    f"The {pack.language_name} wording of {version.instrument.short_title} was made from earlier "
                    "English, which has since been corrected. It still serves; an administrator can renew it."
                )
                yield Gap("schedule", text, blocks=False)
            elif pack.fits(version) and pack.is_from_other_english(version):
                text = (
                    f"The {pack.language_name} wording of {version.instrument.short_title} was made from newer English "
                    "than the study's, so some of its questions differ. Using the newer wording makes them agree."
                )
                yield Gap("schedule", text, blocks=False)


def _alert_rules(study: Study) -> Iterator[Gap]:
    """The alert rules that no longer work, as a new version of an instrument may have dropped what one reads."""
    instruments = {instrument.key: instrument for instrument in instruments_of(study)}
    for rule in study.alert_rules.filter(instrument__in=instruments):
        try:
            read_alert(instruments[rule.instrument], "", title=rule.title, when=rule.when, safety=rule.safety)
        except ExpressionError as error:
            yield Gap("alerts", f"The alert rule ‘{rule}’ no longer works: {error}")


def _attention_rules(study: Study) -> Iterator[Gap]:
    """The study's own attention rules that were written for a scale which a new version has changed."""
    rules = study.attention_rules.order_by("pk")
    given = {each.key: measures_of(each) for each in instruments_of(study)} if rules else {}
    for rule in rules:
        if (measure := given.get(rule.instrument, {}).get(rule.measure)) and measure.scale != rule.scale:
            name = f"‘{measure.title}’ in {measure.instrument.short_title}"
            yield Gap("attention", f"Set the attention rule for {name} again: its scale has changed.", blocks=False)


def _readings(study: Study) -> Iterator[Gap]:
    forms = {instrument.key: instrument for instrument in instruments_of(study)}
    reading = [each for each in forms.values() if any(attribute.source for attribute in each.attributes.values())]
    given = given_by_timepoint(study) if reading else {}
    for instrument in reading:
        for text in reading_faults(study, instrument, forms, given):
            yield Gap("schedule", text, blocks=False)


CHECKS: tuple[Callable[[Study], Iterable[Gap]], ...] = (
    _sites,
    _schedule,
    _baselines,
    _repeated_baselines,
    _readings,
    _unseen_staff_forms,
    _consent,
    _team,
    _safety_cover,
    _safety_wording,
    _earlier_translations,
    _alert_rules,
    _attention_rules,
)


def gaps(study: Study) -> list[Gap]:
    return [gap for check in CHECKS for gap in check(study)]


def require_ready(study: Study) -> None:
    if missing := [gap.text for gap in gaps(study) if gap.blocks]:
        raise Refused(" ".join(["The study cannot go live yet.", *missing]))


def on_stand_in_wording(study: Study, instrument: Instrument) -> bool:
    """Whether this study's patients could read stand-in wording, in any language."""
    return not study.synthetic and is_on_stand_in(instrument, study)


def stand_ins(study: Study) -> list[Instrument]:
    """The instruments that real patients would be asked in stand-in wording."""
    return [each for each in instruments_of(study) if on_stand_in_wording(study, each)]


def acknowledge_stand_ins(actor: Actor, study: Study, instruments: list[Instrument], *, accepted: bool) -> None:
    """Records that stand-in wording is accepted, or refuses, within an action that will put it before patients."""
    if not instruments:
        return
    if not accepted:
        raise Refused(f"Patients would see stand-in wording for {titles(instruments)}. Acknowledge that to go on.")
    study.stand_in_accepted = True
    study.save(update_fields=["stand_in_accepted"])
    record(actor, Entry("stand_in.accepted", study, study, new={"instruments": [each.key for each in instruments]}))
