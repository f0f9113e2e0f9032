from epro.jobs.files.store import remove_expired
from epro.jobs.registry import periodic


@periodic("jobs.expire_files", seconds=3600)
def expire_files() -> None:
    remove_expired()
