"""The results page: a section for each instrument."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q

from epro.reports.results.figures import Figure, figure_of
from epro.reports.results.samples import DIARY, Occasion, samples_of
from epro.reports.summary.notes import STAND_IN
from epro.responses.models import Response
from epro.responses.models.response import ResponseQuerySet
from epro.responses.results.caseload import headlines_among
from epro.studies.models import Site, Timepoint
from epro.studies.setup.instruments_used import instruments_of
from epro.studies.staff.access import Access
from instruments.definition import Instrument


@dataclass(frozen=True)
class Section:
    instrument: Instrument
    by_arm: bool
    cautions: list[str]
    notes: list[str]
    headlines: list[Figure]
    further: list[Figure]


def sections_of(access: Access, site: Site | None = None) -> list[Section]:
    participants = access.participants().filter(data_withdrawn=False)
    responses = Response.objects.submitted().filter(
        participant__in=participants.filter(site=site) if site else participants
    )
    arms: dict[int | None, str] = {arm.pk: arm.name for arm in access.study.arms.all()} if access.sees_arms else {}
    timepoints = list(access.study.timepoints.prefetch_related("assignments"))
    return [
        _section(
            instrument,
            responses.filter(instrument=instrument.key),
            timepoints,
            arms if len(arms) > 1 else {},
            access.study.pk,
        )
        for instrument in instruments_of(access.study)
    ]


def _section(
    instrument: Instrument,
    responses: ResponseQuerySet,
    timepoints: Sequence[Timepoint],
    arms: dict[int | None, str],
    study_id: int,
) -> Section:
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
    )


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
        yield "More than one version was answered. Scores on a scale that has since changed are left out."


def _notes(counts: dict[str, int]) -> Iterator[str]:
    if counts["unscheduled"]:
        yield f"Responses at unscheduled visits are left out: {counts['unscheduled']:,}."
    if counts["entries"]:
        yield f"Diary entries: {counts['entries']:,}. Each participant counts once, by the mean of their own entries."
