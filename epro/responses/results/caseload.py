"""Each participant's stored place in the caseload. It follows their results, their reviews and the study's rules."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from epro.jobs.models import Job
from epro.jobs.queue import enqueue, report_progress
from epro.jobs.registry import HEAVY, job
from epro.jobs.turns import give_way
from epro.queries import Prepared, insert_all
from epro.responses.models import CaseloadBasis, CaseloadEntry, Response, Review
from epro.responses.timeline.attention import need_of
from epro.responses.timeline.loading import AllAnswers, all_answers_of
from epro.responses.timeline.rules import Rulebook
from epro.studies.models import Participant, Study
from epro.studies.setup.instruments_used import instruments_of
from instruments.definition import Instrument, Score

# Raise this when the weights in `timeline.attention` change, and every caseload is put in order again.
_METHOD = 2
AT_ONCE, IN_A_REQUEST = 100, 500
# A draft counts in the order once it has been left this long, so that saving an answer does no work for the caseload.
DRAFT_LEFT = timedelta(minutes=5)


def band_key(instrument: Instrument, score: Score, band: str) -> str:
    return f"{instrument.key}.{score.id}.{band}"


def headlines_among(scores: Collection[Score]) -> list[Score]:
    """The headline scores. Where none is named one, every score that is not supplementary is."""
    main = [score for score in scores if not (score.supplementary or score.text)]
    return [score for score in main if score.headline] or main


def reviews_of(participant_ids: Collection[int]) -> dict[int, list[Review]]:
    """Each participant's reviews, oldest first."""
    found: dict[int, list[Review]] = defaultdict(list)
    for review in _reviews(participant_ids) if participant_ids else ():
        found[review.participant_id].append(review)
    return found


def update_caseload(participants: Collection[Participant]) -> None:
    """Works their places out again. Call it in the transaction that changes them, with the participants locked."""
    if not participants:
        return
    enrolled = [each for each in participants if not (each.in_error_at or each.is_test)]
    answers = all_answers_of(enrolled)
    reviews = reviews_of([pk for pk, each in answers.items() if each.concerns])
    rows = [row for each in enrolled for row in _places(each, answers[each.pk], reviews[each.pk])]
    if outdated := [pk for (pk,) in _entries([each.pk for each in participants])]:
        CaseloadEntry.objects.filter(pk__in=outdated).delete()
    insert_all(rows)


def follow_rules(study: Study, instruments: Collection[Instrument] | None = None) -> bool:
    """Puts the caseload in order if its rules have changed, by an edit or an upgrade. It raises no alert.

    A large study is left to a job. Returns whether the caseload is now in order.
    """
    digest = _digest(study, instruments_of(study) if instruments is None else instruments)
    if basis := CaseloadBasis.objects.filter(study=study, digest=digest).first():
        return _follow_drafts(basis)
    if study.participants.all()[IN_A_REQUEST:].exists():
        if not Job.objects.unfinished().filter(kind=reorder_caseload.kind, payload__study_id=study.pk).exists():
            enqueue(reorder_caseload, study_id=study.pk)
        return False
    for _ in _in_turns(study, digest):
        pass
    return True


def _follow_drafts(basis: CaseloadBasis) -> bool:
    """Places those who have left a draft since the last look. Returns whether that was all of them."""
    left = Response.objects.filter(
        submitted_at=None,
        participant__study=basis.pk,
        saved_at__gt=basis.drafts_until,
        saved_at__lte=timezone.now() - DRAFT_LEFT,
    )
    if not (times := list(left.order_by("saved_at").values_list("saved_at", flat=True)[: IN_A_REQUEST + 1])):
        return True
    until = times[:IN_A_REQUEST][-1]
    ids = sorted(set(left.filter(saved_at__lte=until).values_list("participant", flat=True)))
    for start in range(0, len(ids), AT_ONCE):
        _update_batch(Participant.objects.filter(pk__in=ids[start : start + AT_ONCE]))
    CaseloadBasis.objects.filter(pk=basis.pk).update(drafts_until=until)
    return until == times[-1]


@job("caseload.reorder", queue=HEAVY)
def reorder_caseload(*, study_id: int) -> None:
    study = Study.objects.get(pk=study_id)
    total, began = study.participants.count(), time.monotonic()
    for done in _in_turns(study, _digest(study, instruments_of(study))):
        report_progress(done, max(done, total))
        give_way(began)
        began = time.monotonic()


def _in_turns(study: Study, digest: str) -> Iterator[int]:
    """Updates every participant, a batch at a time. Yields how many are done."""
    # Or, were the rules changed back meanwhile, their old digest would pass a caseload that is half done.
    CaseloadBasis.objects.filter(study=study).delete()
    done = last = 0
    basis = {"digest": digest, "drafts_until": timezone.now() - DRAFT_LEFT}
    while batch := _update_batch(study.participants.filter(pk__gt=last)):
        done, last = done + len(batch), batch[-1].pk
        yield done
    CaseloadBasis.objects.update_or_create(study=study, defaults=basis)


@transaction.atomic
def _update_batch(participants: QuerySet[Participant]) -> list[Participant]:
    """Updates and returns the first few, in a transaction short enough that no patient waits."""
    batch = list(participants.order_by("pk").select_for_update(no_key=True)[:AT_ONCE])
    update_caseload(batch)
    return batch


def _digest(study: Study, instruments: Collection[Instrument]) -> str:
    return hashlib.sha256(f"{_METHOD} {Rulebook(study.pk).digest(instruments)}".encode()).hexdigest()


def _places(participant: Participant, answers: AllAnswers, reviews: Sequence[Review]) -> list[CaseloadEntry]:
    timelines, concerns = answers.timelines, answers.concerns
    if not (timelines or concerns):
        return []
    days = [each.completed_on for each in answers.responses if each.completed_on]
    headlines = [track for timeline in timelines for track in timeline.headlines]
    shared = {
        "participant_id": participant.pk,
        "study_id": participant.study_id,
        "need": need_of(timelines, concerns, {key for review in reviews for key in review.concerns}),
        "worsening": any(concern.worsening and concern.track in headlines for concern in concerns),
        "answered_on": max(days or (each.saved_at.astimezone(participant.zone).date() for each in answers.responses)),
    }
    bands = {
        band_key(timeline.instrument, track.measure.score, band)
        for timeline in timelines
        for track in timeline.headlines
        if track.measure.score and (band := track.latest_band)
    }
    return [CaseloadEntry(band=band, **shared) for band in ["", *sorted(bands)]]


@Prepared
def _entries(participant_ids: Collection[int]) -> QuerySet[CaseloadEntry, tuple[int]]:
    return CaseloadEntry.objects.filter(participant__in=participant_ids).values_list("pk")


@Prepared
def _reviews(participant_ids: Collection[int]) -> QuerySet[Review]:
    return Review.objects.filter(participant__in=participant_ids).select_related("by")
