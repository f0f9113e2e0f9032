"""From submission to the clinician's page; and whether long work holds up scores and alerts."""

import statistics
from collections.abc import Iterator
from functools import partial

from benchmarks import bare, delays
from benchmarks.browser import session_cookie
from benchmarks.delays import Legs
from benchmarks.figures import Figure, alternate
from benchmarks.stack import Stack, stack
from epro.documents.pdf import Paper
from epro.jobs.models import Job
from epro.jobs.registry import HEAVY
from epro.reports.batches.printing import order_batch
from epro.reports.validation.actions import order_report
from epro.studies.designs import AnalysisPlan
from epro.studies.models import Role, Study
from epro.studies.staff.access import Permission, require
from tests import cast
from tests.services import smtp_server, wait_until

ROUNDS, BURSTS, EACH_BURST, BATCHES, PDFS = 60, 3, 8, 8, 4


def measure() -> Iterator[Figure]:
    with smtp_server() as mailbox, stack(EMAIL_URL=mailbox.url) as site:
        site.call(_make_studies)
        cookie = site.call(session_cookie, "clinician@example.org")
        site.start("worker", "--queues", "urgent", **bare.SETTINGS)
        site.start("worker", "--queues", "heavy")
        site.start("beat")
        port, bare_port = site.serve(2).port, site.serve(2, **bare.SETTINGS).port
        score, nothing = alternate(
            partial(site.call, delays.to_score, port, cookie),
            partial(site.call, delays.to_nothing, bare_port),
            rounds=ROUNDS,
            warm_up=30,  # until every process has met this work many times
        )
        yield from _submission(score, nothing)
        yield from _behind_long_work(site, port, cookie)


def _submission(score: list[Legs], nothing: list[Legs]) -> Iterator[Figure]:
    request, queue, page = map(statistics.median, zip(*score, strict=True))
    figure = partial(Figure, against="a task that does nothing", baseline=_whole(nothing), unit="ms")
    yield figure(
        work="from Send to the score on the clinician's page",
        value=statistics.median(map(sum, score)),
        at_most=3,
        note=f"sending {request:.0f} ms, scoring {queue:.0f} ms, loading the page {page:.0f} ms",
    )
    yield figure(work="the same, until the score is stored", value=_whole(score))


def _behind_long_work(site: Stack, port: int, cookie: str) -> Iterator[Figure]:
    still_busy, emails = [], []

    def sample() -> list[tuple[Legs, Legs]]:
        return [(site.call(delays.to_score, port, cookie), site.call(delays.to_alert, port)) for _ in range(EACH_BURST)]

    def during_burst() -> list[tuple[Legs, Legs]]:
        site.call(_order_long_work)
        wait_until(lambda: site.call(_heavy, Job.State.RUNNING))
        taken = sample()
        emails.append(site.call(delays.longest_for_email))
        still_busy.append(site.call(_drop_waiting_work) > 0)
        wait_until(lambda: not site.call(_heavy, Job.State.RUNNING))
        return taken

    sample()
    busy, idle = alternate(during_burst, sample, rounds=BURSTS, warm_up=0)
    queue = "long work was waiting throughout" if all(still_busy) else "the burst ended too soon"
    notes = {"from Send to a stored score": queue, "raising a safety alert": f"emailed within {max(emails):.1f} s"}
    for place, (name, note) in enumerate(notes.items()):
        value, baseline = (_whole([pair[place] for taken in rounds for pair in taken]) for rounds in (busy, idle))
        yield Figure(
            work=f"{name}, during PDFs and a validation report",
            against="with no other work",
            value=value,
            baseline=baseline,
            unit="ms",
            at_most=2,
            note=note,
            sound=all(still_busy),
        )


def _whole(taken: list[Legs]) -> float:
    return statistics.median(each.request + each.queue for each in taken)


def _make_studies() -> None:
    cast.make_user("clinician", cast.make_study("tsqm"), Role.CLINICIAN)
    timepoint = {"key": "baseline", "name": "Baseline", "gives": [{"instrument": "phq9"}]}
    design = {"key": "phq9", "timepoints": [timepoint]}
    cast.cover_alerts(cast.make_study(design, live=False, state=Study.State.LIVE, synthetic=True))


def _order_long_work() -> None:
    study = Study.objects.get(key="tsqm")
    analyst = require(cast.make_user("analyst", study, Role.ANALYST).actor, Permission.ANALYSE, study)
    order_report(access=analyst, plan=AnalysisPlan(instrument="tsqm", main="baseline"))
    some = list(study.participants.values_list("pk", flat=True)[:PDFS])
    for number in range(BATCHES):  # each member of staff may have only a few waiting
        access = require(cast.make_user(f"printer{number}", study, Role.CLINICIAN).actor, Permission.READ, study)
        order_batch(access=access, participant_ids=some, paper=Paper.A4, answers=True)


def _heavy(state: Job.State) -> int:
    return Job.objects.filter(queue=HEAVY, state=state).count()


def _drop_waiting_work() -> int:
    return Job.objects.filter(queue=HEAVY, state=Job.State.DUE).update(state=Job.State.FAILED)
