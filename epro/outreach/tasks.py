from epro.jobs.registry import periodic
from epro.outreach.scheduler import review_due


@periodic("outreach.review", seconds=5, direct=True)
def review_visits() -> None:
    """Reviews the due visits in short turns, which leave the database to patients between them."""
    review_due(seconds=3)
