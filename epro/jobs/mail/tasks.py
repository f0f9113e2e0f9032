from epro.jobs.mail.outbox import deliver_due
from epro.jobs.registry import periodic


@periodic("mail.deliver", seconds=2, direct=True)
def deliver_mail() -> None:
    """Sends due mail in short turns, because stopping the scheduler waits for the turn in hand."""
    deliver_due(seconds=5)
