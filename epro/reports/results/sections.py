"""The results page: a section for each instrument."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q

from epro.catalogue.models import Version
from epro.reports.results.figures import Figure, figure_of
from epro.reports.results.samples import DIARY, Occasion, left_out_of, samples_of
from epro.reports.summary.notes import STAND_IN, gathered
from epro.responses.models import Response
from epro.responses.models.response import ResponseQuerySet
from epro.responses.results.caseload import headlines_among
from epro.studies.models import Site, Timepoint
from epro.studies.setup.instruments_used import versions_used
from epro.studies.setup.study_versions import version_for
from epro.studies.staff.access import Access
from instruments.definition import Instrument


@dataclass(frozen=True)
class Omission:
    version: Version
    counts: list[tuple[str, str]]
    """The scores' titles, with how many are left out at each visit."""


@dataclass(frozen=True)
class Section:
    instrument: Instrument
    by_arm: bool
    cautions: list[str]
    notes: list[str]
    headlines: list[Figure]
    further: list[Figure]
    omissions: Sequence[Omission] = ()
    only: Version | None = None
    """The version that the reader chose to see alone."""


def versions_answered(access: Access) -> dict[str, list[Version]]:
    """The versions with scores that the reader's participants have answered, oldest first, by instrument."""
    found: dict[str, list[Version]] = {}
    answered = Version.objects.filter(pk__in=_responses(access).values("version"))
    for version in answered.defer("source").order_by("number"):
        if version.instrument.numeric_scores:
            found.setdefault(version.key, []).append(version)
    return found


def sections_of(
    access: Access,
    site: Site | None = None,
    only: Mapping[str, Version] | None = None,
    answered: Mapping[str, Sequence[Version]] | None = None,
) -> list[Section]:
    """Each instrument on the scale that the site or the study now asks, unless `only` has a version to show alone."""
    responses, only = _responses(access, site), only or {}
    answered = versions_answered(access) if answered is None else answered
    arms: dict[int | None, str] = {arm.pk: arm.name for arm in access.study.arms.all()} if access.sees_arms else {}
    timepoints = list(access.study.timepoints.prefetch_related("assignments"))
    asked = [version_for(access.study.pk, each.key, site.pk) if site else each for each in versions_used(access.study)]
    return [
        _section(
            only.get(version.key, version).instrument,
            responses.filter(instrument=version.key),
            timepoints,
            arms if len(arms) > 1 else {},
            access.study.pk,
            answered.get(version.key, ()),
            only.get(version.key),
        )
        for version in asked
    ]


def _responses(access: Access, site: Site | None = None) -> ResponseQuerySet:
    participants = access.participants().filter(data_withdrawn=False)
    return Response.objects.submitted().filter(participant__in=participants.filter(site=site) if site else participants)


def _section(
    instrument: Instrument,
    responses: ResponseQuerySet,
    timepoints: Sequence[Timepoint],
    arms: dict[int | None, str],
    study_id: int,
    versions: Sequence[Version],
    only: Version | None,
) -> Section:
    left_out = left_out_of(instrument, responses, versions, only)
    responses = responses.filter(version=only) if only else responses
    samples = samples_of(instrument, responses, by_arm=bool(arms), study_id=study_id)
    groups = {group for each in samples.values() for group in each}
    given = [each for point in timepoints for each in point.assignments.all() if each.instrument == instrument.key]
    used = {each.timepoint_id for each in given} | {timepoint for (timepoint, _), _ in groups}
    occasions = _occasions([each for each in timepoints if each.pk in used], {occasion for occasion, _ in groups})

    # An arm that is given the instrument has a row even before anyone in it answers.
    scored, assigned = {arm for _, arm in groups}, {each.arm_id for each in given} or {None}
    shown = {pk: name for pk, name in arms.items() if pk in scored or assigned & {pk, None}}
    if None in scored:
        shown[None] = "No arm" if arms else "All participants"

    scores = [score for score in instrument.scores.values() if score.id in samples]
    headlines = headlines_among(scores)
    figures = [figure_of(instrument.short_title, score, samples[score.id], occasions, shown) for score in scores]
    counts = responses.aggregate(
        stand_in=Count("pk", Q(wording="stand-in")),
        versions=Count("version", distinct=True),
        unscheduled=Count("pk", Q(visit__unscheduled=True)),
        entries=Count("pk", Q(visit=None)),
    )
    return Section(
        instrument,
        bool(arms),
        list(_cautions(counts)),
        list(_notes(counts)),
        [figure for figure in figures if figure.score in headlines],
        [figure for figure in figures if figure.score not in headlines],
        _omissions(left_out, timepoints),
        only,
    )


def _omissions(
    left_out: Mapping[tuple[Version, str], Mapping[Occasion, int]], timepoints: Sequence[Timepoint]
) -> list[Omission]:
    names = _occasions(timepoints, {occasion for counts in left_out.values() for occasion in counts})
    lines: dict[Version, list[tuple[str, str]]] = {}
    for (version, key), counts in left_out.items():
        told = (
            f"{counts[each]:,} {'in the diary' if each == DIARY else f'at {name}'}"
            for each, name in names.items()
            if each in counts
        )
        lines.setdefault(version, []).append((version.instrument.scores[key].title, ", ".join(told)))
    return [Omission(version, gathered(each)) for version, each in lines.items()]


def _occasions(timepoints: Sequence[Timepoint], answered: set[Occasion]) -> dict[Occasion, str]:
    """The occasions' names in order of falling due, with any repeat answered before the schedule was shortened."""
    by_id = {each.pk: each for each in timepoints}
    places = {(each.pk, repeat) for each in timepoints for repeat in range(1, each.most_occurrences + 1)}
    places |= {(pk, repeat) for pk, repeat in answered if pk and repeat}
    named: dict[Occasion, str] = {}
    for pk, repeat in sorted(places, key=lambda place: (by_id[place[0]].due_on(date(2001, 1, 1), place[1]), place)):
        name = by_id[pk].name
        named[pk, repeat] = f"{name} {repeat}" if max(repeat, by_id[pk].most_occurrences) > 1 else name
    return named | {DIARY: "All entries"}


def _cautions(counts: dict[str, int]) -> Iterator[str]:
    if counts["stand_in"]:
        yield STAND_IN
    if counts["versions"] > 1:
        yield "More than one version was answered. Scores on one scale are pooled, however they were asked or scored."


def _notes(counts: dict[str, int]) -> Iterator[str]:
    if counts["unscheduled"]:
        yield f"Responses at unscheduled visits are left out: {counts['unscheduled']:,}."
    if counts["entries"]:
        yield f"Diary entries: {counts['entries']:,}. Each participant counts once, by the mean of their own entries."
