from epro.jobs.registry import URGENT, job
from epro.responses.scoring import score_responses

# Short transactions: a patient whose row is locked, or who shares SQLite's one writer, hardly waits.
BATCH = 200


@job("responses.score", queue=URGENT)
def score_submitted(*, response_ids: list[int]) -> None:
    for start in range(0, len(response_ids), BATCH):
        score_responses(set(response_ids[start : start + BATCH]))
