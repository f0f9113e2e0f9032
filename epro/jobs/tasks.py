from datetime import timedelta

from django.utils import timezone

from epro.jobs.models import Job
from epro.jobs.registry import periodic

KEEP = {Job.State.DONE: timedelta(days=7), Job.State.FAILED: timedelta(days=90)}


@periodic("jobs.prune", seconds=3600)
def prune() -> None:
    """Delete old finished jobs, a few at a time so that no patient waits for the write lock."""
    for state, age in KEEP.items():
        cutoff = timezone.now() - age
        old = Job.objects.filter(state=state, run_after__lt=cutoff, finished_at__lt=cutoff)
        while batch := list(old.values_list("pk", flat=True)[:500]):
            Job.objects.filter(pk__in=batch).delete()
