from epro.jobs.registry import URGENT, job, periodic
from epro.responses.alerts.notices import remind_due
from epro.responses.results.scoring import score_responses

# Short transactions: a patient whose row is locked, or who shares SQLite's one writer, hardly waits.
BATCH = 200


# However long a fault lasts, scoring is tried again each hour: nothing else would ask for it.
@job("responses.score", queue=URGENT, max_attempts=100_000)
def score_submitted(*, response_ids: list[int]) -> None:
    for start in range(0, len(response_ids), BATCH):
        score_responses(set(response_ids[start : start + BATCH]))


@periodic("alerts.remind", seconds=30, direct=True)
def remind_of_alerts() -> None:
    remind_due()
