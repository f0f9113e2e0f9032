from epro.jobs.registry import URGENT, job


@job("benchmarks.nothing", queue=URGENT)
def nothing() -> None:
    pass
